//! The elements that spell a [`Disposition`] in XML, such as
//! `<display-notification><status><displayed/></status></display-notification>`.
//!
//! Each type of notification has its own elements, so that the reader refuses an illegal pair.

#![allow(unreachable_pub, reason = "the derive names these types in `Notification`'s trait impls")]

use super::{DeliveryStatus, DisplayStatus, Disposition, ProcessingStatus};
use crate::codec::{Choice, Element, Extensions};

#[derive(Clone, Debug, PartialEq, Eq, Element)]
pub struct Marker {
    pub extensions: Extensions,
}

macro_rules! reports {
    ($($variant:ident $name:literal $module:ident $status:ident { $($value:ident)* })*) => {
        $(mod $module {
            use super::{Choice, Element, Extensions, Marker};

            #[derive(Clone, Debug, PartialEq, Eq, Element)]
            pub struct Report {
                pub status: Status,
                pub extensions: Extensions,
            }

            #[derive(Clone, Debug, PartialEq, Eq, Element)]
            pub struct Status {
                #[oma(choice)]
                pub value: Value,
                #[oma(wildcard)]
                pub extensions: Extensions,
            }

            #[derive(Clone, Debug, PartialEq, Eq, Choice)]
            pub enum Value { $($value(Marker),)* }
        })*

        #[derive(Clone, Debug, PartialEq, Eq, Choice)]
        pub enum Report { $(#[oma(name = $name)] $variant($module::Report),)* }

        impl Report {
            /// `None` for what RFC 5438 has no element for.
            pub(super) fn new(disposition: Disposition) -> Option<Self> {
                match disposition {
                    $(Disposition::$variant(status) => {
                        let value = match status { $($status::$value => $module::Value::$value(Marker::new()),)* };
                        Some(Self::$variant($module::Report::new($module::Status::new(value))))
                    })*
                    Disposition::Interworking(_) => None,
                }
            }

            pub(super) fn disposition(&self) -> Disposition {
                match self {
                    $(Self::$variant(report) => Disposition::$variant(match report.status.value {
                        $($module::Value::$value(_) => $status::$value,)*
                    }),)*
                }
            }

            pub(super) fn status_extensions(&self) -> &Extensions {
                match self { $(Self::$variant(report) => &report.status.extensions,)* }
            }
        }
    };
}

reports! {
    Delivery "delivery-notification" delivery DeliveryStatus { Delivered Failed Forbidden Error }
    Processing "processing-notification" processing ProcessingStatus { Processed Stored Forbidden Error }
    Display "display-notification" display DisplayStatus { Displayed Forbidden Error }
}
