//! Valid values of URL variables, parameters and results, for the feature `arbitrary`.

pub use omarest_codec::arbitrary::{Arbitrary, Error, Result, Unstructured};
use omarest_codec::{AnyUri, Scalar};

use crate::binding::{Created, Delivery, Notify, Operation, SeeOther, path};
use crate::{CallbackReference, NotificationFormat};

/// A value that a request's path can carry.
pub trait ArbitraryVariables: Sized {
    /// Generates it.
    fn generate(u: &mut Unstructured<'_>) -> Result<Self>;
}

impl<T: Scalar> ArbitraryVariables for T {
    fn generate(u: &mut Unstructured<'_>) -> Result<Self> {
        let value: T = T::arbitrary(u)?;
        if path::is_safe_segment(&value.to_text()) {
            Ok(value)
        } else {
            T::parse("1").map_err(|_| Error::IncorrectFormat)
        }
    }
}

/// The value of a mandatory query parameter.
pub fn scalar<T: Scalar>(u: &mut Unstructured<'_>) -> Result<T> {
    T::arbitrary(u)
}

/// Up to `most` values of a query parameter.
pub fn query<T: Scalar>(u: &mut Unstructured<'_>, most: usize) -> Result<Vec<T>> {
    let mut values: Vec<T> = (0..u.int_in_range(0..=most)?).map(|_| T::arbitrary(u)).collect::<Result<_>>()?;
    // An empty one would be read as not set.
    values.retain(|value| T::EMPTY_HAS_MEANING || !value.to_text().is_empty());
    Ok(values)
}

/// Up to `most` values of a header.
pub fn header<T: Scalar>(u: &mut Unstructured<'_>, most: usize) -> Result<Vec<T>> {
    let mut values: Vec<T> = query(u, most)?;
    values.retain(|value| value.to_text().bytes().all(|byte| byte.is_ascii_graphic()));
    Ok(values)
}

fn url(u: &mut Unstructured<'_>) -> Result<AnyUri> {
    Ok(format!("https://example.com/resources/{}", u.arbitrary::<u16>()?).into())
}

impl<'a, D: Arbitrary<'a>> Arbitrary<'a> for Created<D> {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        Ok(match u.int_in_range(0..=2_u8)? {
            0 => Self::reference(url(u)?),
            1 => Self::new(url(u)?, D::arbitrary(u)?),
            _ => Self::repeated(url(u)?, D::arbitrary(u)?),
        })
    }
}

impl<'a> Arbitrary<'a> for SeeOther {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        url(u).map(Self::new)
    }
}

impl<'a, N: Notify + Arbitrary<'a>> Arbitrary<'a> for Delivery<N> {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut callback: CallbackReference = CallbackReference::new(url(u)?);
        callback.callback_data = query(u, 1)?.pop();
        callback.notification_format = query::<NotificationFormat>(u, 1)?.pop();
        let notification: N = u.arbitrary()?;
        notification.check().map_err(|_| Error::IncorrectFormat)?;
        Ok(Self::new(callback, notification))
    }
}

/// One variant of an enum.
pub fn one_of<'a, T>(u: &mut Unstructured<'a>, variants: &[fn(&mut Unstructured<'a>) -> Result<T>]) -> Result<T> {
    u.choose(variants)?(u)
}

/// A generated operation, if it passes its check once it is mended.
pub fn checked<O: Operation>(mut operation: O, mend: impl FnOnce(&mut O)) -> Result<O> {
    mend(&mut operation);
    operation.check().map(|()| operation).map_err(|_| Error::IncorrectFormat)
}
