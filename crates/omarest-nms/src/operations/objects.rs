//! Creating, reading and deleting one object.

use super::{API, BoxId, Upload, checks, scopes};
use crate::codec::{Document, multipart::Part};
use crate::common::Created;
use crate::model::{ImdnList, Object, Reference};

omarest_common::resource! {
    /// All objects of a box. NMS 6.1.
    pub struct ObjectsResource(API, "/{storeName}/{boxId}/objects") {
        /// The box.
        box_id: BoxId,
    }

    /// Stores an object with its payload. NMS 6.1.5.
    POST CreateObject {
        body upload: Upload;
        response Created<CreatedObject>;
        scopes [scopes::CREATE];
        check checks::create_object;
    }
}

/// The two bodies that a server may answer [`CreateObject`] with.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
#[non_exhaustive]
pub enum CreatedObject {
    /// The new object's URL and path.
    Reference(Reference),
    /// The new object.
    Object(Object),
}

omarest_common::resource! {
    /// One object. NMS 6.2.
    pub struct ObjectResource(API, "/{storeName}/{boxId}/objects/{objectId}") {
        /// The box.
        box_id: BoxId,
        /// The object's id.
        object_id: String,
    }

    /// Reads an object's metadata. NMS 6.2.3.
    GET GetObject { response Object; scopes [scopes::READ]; }

    /// Deletes an object and its payload. NMS 6.2.6.
    DELETE DeleteObject { response (); scopes [scopes::MODIFY]; }
}

omarest_common::resource! {
    /// An object's whole payload. NMS 6.5.
    pub struct PayloadResource(API, "/{storeName}/{boxId}/objects/{objectId}/payload") {
        /// The box.
        box_id: BoxId,
        /// The object's id.
        object_id: String,
    }

    /// Fetches a payload. The server chooses where it lives, so a client passes
    /// [`Object::payload_url`] to `at`. NMS 6.5.3.
    GET GetPayload { response Part; scopes [scopes::READ]; also_at [PayloadPartResource]; }
}

omarest_common::resource! {
    /// One first-level part of an object's payload. NMS 6.6.
    pub struct PayloadPartResource(API, "/{storeName}/{boxId}/objects/{objectId}/payloadParts/{payloadPartId}") {
        /// The box.
        box_id: BoxId,
        /// The object's id.
        object_id: String,
        /// The part's id.
        payload_part_id: String,
    }

    /// Fetches a part. The server chooses where it lives, so a client passes
    /// [`PayloadPartInfo::href`](crate::PayloadPartInfo::href) to `at`. NMS 6.6.3.
    GET GetPayloadPart { response Part; scopes [scopes::READ]; also_at [PayloadResource]; }
}

omarest_common::resource! {
    /// *Later:* an object's disposition notifications.
    pub struct ImdnsResource(API, "/{storeName}/{boxId}/objects/{objectId}/imdns") {
        /// The box.
        box_id: BoxId,
        /// The object's id.
        object_id: String,
    }

    /// Reads what an object's recipients have reported.
    GET GetImdns { response ImdnList; scopes [scopes::READ]; }
}
