//! The workloads' types on each peer. All derive `Serialize`, which is how their data is compared.

/// Adds the serde attributes that keep absent members out of the output, then types the field.
macro_rules! with_serde {
    ($head:tt [$($done:tt)*] $field:ident $wire:tt one $($rest:tt)*) => {
        typed! { $head [$($done)* #[serde(rename = $wire)]] $field one $($rest)* }
    };
    ($head:tt [$($done:tt)*] $field:ident $wire:tt optional $($rest:tt)*) => {
        typed! { $head [$($done)* #[serde(rename = $wire, default, skip_serializing_if = "Option::is_none")]] $field optional $($rest)* }
    };
    ($head:tt [$($done:tt)*] $field:ident $wire:tt list $($rest:tt)*) => {
        typed! { $head [$($done)* #[serde(rename = $wire, default, skip_serializing_if = "Vec::is_empty")]] $field list $($rest)* }
    };
}

/// What the three serde peers share.
macro_rules! serde_shapes {
    ($kind:ident) => {
        shapes!();

        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "camelCase")]
        pub(crate) enum $kind {
            ChangedObject(Changed),
            DeletedObject(Deleted),
        }
    };
}

/// A JSON body: its one key is the root.
macro_rules! json_body {
    () => {
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "camelCase")]
        pub(crate) enum Body {
            ChatMessageNotification(Notification),
            ParticipantList(Participants),
            NmsEventList(Events),
            ObjectList(Objects),
        }
    };
}

/// serde_json with a plain derive.
pub(crate) mod strict_json {
    macro_rules! field {
        ($head:tt $done:tt $kind:ident $($rest:tt)*) => { with_serde! { $head $done $($rest)* } };
    }
    macro_rules! container {
        ($name:ident $($tag:literal)+ { $($fields:tt)* }) => {
            #[derive(serde::Serialize, serde::Deserialize)]
            pub(crate) struct $name { $($fields)* }
        };
    }
    statuses!(#[derive(serde::Serialize, serde::Deserialize)]);
    serde_shapes!(Event);
    json_body!();
}

/// serde_json with serde_with, for a list of one and for quoted numbers.
pub(crate) mod tolerant_json {
    use serde_with::{DisplayFromStr, OneOrMany, PickFirst, formats::PreferMany};

    macro_rules! field {
        ($head:tt [$($done:tt)*] number $($rest:tt)*) => {
            with_serde! { $head [$($done)* #[serde_as(as = "Option<PickFirst<(_, DisplayFromStr)>>")]] $($rest)* }
        };
        ($head:tt [$($done:tt)*] $kind:ident $field:ident $wire:tt list $($rest:tt)*) => {
            with_serde! { $head [$($done)* #[serde_as(as = "OneOrMany<_, PreferMany>")]] $field $wire list $($rest)* }
        };
        ($head:tt $done:tt $kind:ident $($rest:tt)*) => { with_serde! { $head $done $($rest)* } };
    }
    macro_rules! container {
        ($name:ident $($tag:literal)+ { $($fields:tt)* }) => {
            #[serde_with::serde_as]
            #[derive(serde::Serialize, serde::Deserialize)]
            pub(crate) struct $name { $($fields)* }
        };
    }
    statuses!(#[derive(serde::Serialize, serde::Deserialize)]);
    serde_shapes!(Event);
    json_body!();
}

/// quick-xml's serde layer.
pub(crate) mod serde_xml {
    macro_rules! field {
        ($head:tt $done:tt attribute rel $wire:tt $($rest:tt)*) => { with_serde! { $head $done rel "@rel" $($rest)* } };
        ($head:tt $done:tt attribute href $wire:tt $($rest:tt)*) => { with_serde! { $head $done href "@href" $($rest)* } };
        ($head:tt $done:tt $kind:ident $($rest:tt)*) => { with_serde! { $head $done $($rest)* } };
    }
    macro_rules! container {
        ($name:ident $tag:tt $($root:literal)* { $($fields:tt)* }) => {
            #[derive(serde::Serialize, serde::Deserialize)]
            #[serde(rename = $tag)]
            pub(crate) struct $name { $($fields)* }
        };
    }
    mod status {
        statuses!(#[derive(serde::Serialize, serde::Deserialize)]);
    }
    use status::ParticipantStatus;
    serde_shapes!(Change);

    /// In a list, quick-xml would take the element's name for the variant.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) struct MessageStatus {
        #[serde(rename = "$text")]
        value: status::MessageStatus,
    }

    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) struct Event {
        #[serde(rename = "$value")]
        kind: Change,
    }
}

pub(crate) mod hard {
    use hard_xml::XmlRead;

    macro_rules! field {
        ($head:tt [$($done:tt)*] attribute $field:ident $wire:tt $($rest:tt)*) => {
            with_serde! { $head [$($done)* #[xml(attr = $wire)]] $field $wire $($rest)* }
        };
        ($head:tt [$($done:tt)*] child $field:ident $wire:tt $($rest:tt)*) => {
            with_serde! { $head [$($done)* #[xml(child = $wire)]] $field $wire $($rest)* }
        };
        ($head:tt [$($done:tt)*] $kind:ident $field:ident $wire:tt $($rest:tt)*) => {
            with_serde! { $head [$($done)* #[xml(flatten_text = $wire)]] $field $wire $($rest)* }
        };
    }
    macro_rules! container {
        // hard-xml knows no namespaces, so a root is matched with its prefix.
        ($name:ident $tag:tt $prefixed:tt $uri:tt $fields:tt) => { container! { $name $prefixed $fields } };
        ($name:ident $tag:tt $fields:tt) => {
            #[derive(XmlRead, serde::Serialize)]
            #[xml(tag = $tag)]
            pub(crate) struct $name $fields
        };
    }
    statuses!(#[derive(serde::Serialize)]);
    shapes!();

    #[derive(XmlRead, serde::Serialize)]
    #[xml(tag = "nmsEvent")]
    #[serde(transparent)]
    pub(crate) struct Event {
        #[xml(child = "changedObject", child = "deletedObject")]
        kind: Change,
    }

    #[derive(XmlRead, serde::Serialize)]
    #[serde(rename_all = "camelCase")]
    enum Change {
        #[xml(tag = "changedObject")]
        ChangedObject(Changed),
        #[xml(tag = "deletedObject")]
        DeletedObject(Deleted),
    }
}

pub(crate) mod instant {
    use instant_xml::FromXml;

    macro_rules! field {
        ($head:tt [$($done:tt)*] attribute $($rest:tt)*) => { with_serde! { $head [$($done)* #[xml(attribute)]] $($rest)* } };
        ($head:tt [$($done:tt)*] $kind:ident $field:ident $wire:tt $($rest:tt)*) => {
            with_serde! { $head [$($done)* #[xml(rename = $wire, ns(""))]] $field $wire $($rest)* }
        };
    }
    macro_rules! container {
        ($name:ident $tag:tt $prefixed:tt $uri:tt $fields:tt) => {
            #[derive(FromXml, serde::Serialize)]
            #[xml(rename = $tag, ns($uri))]
            pub(crate) struct $name $fields
        };
        ($name:ident $tag:tt $fields:tt) => {
            #[derive(FromXml, serde::Serialize)]
            #[xml(rename = $tag)]
            pub(crate) struct $name $fields
        };
    }
    statuses!(#[derive(FromXml, serde::Serialize)] #[xml(scalar)]);
    shapes!();

    #[derive(FromXml, serde::Serialize)]
    #[xml(rename = "nmsEvent")]
    #[serde(transparent)]
    pub(crate) struct Event {
        kind: Change,
    }

    #[derive(FromXml, serde::Serialize)]
    #[xml(forward)]
    #[serde(rename_all = "camelCase")]
    enum Change {
        ChangedObject(Changed),
        DeletedObject(Deleted),
    }
}
