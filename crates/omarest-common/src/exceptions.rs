//! The exceptions that all APIs share. ParlayREST Common 6.3.2.
//!
//! The ids are those of OMA's registry. The specification that gives their texts and statuses was
//! not available, so match on the id and never on the text.
//!
//! | Confirmed by an OMA specification | Ids |
//! |---|---|
//! | Text | SVC0002, SVC0004, SVC2008, POL0001, POL2003 |
//! | Status | SVC0002, SVC0003, SVC0004, SVC2008, POL0001, POL2003 |
//!
//! Every other status is unconfirmed. Every other text is as implementations send it, or is marked
//! as unconfirmed. The set is open: a [`RequestError`](crate::RequestError) holds any id.

use crate::ExceptionKind;

crate::exceptions! {
    /// A failure that has no exception of its own. `%1` is a code or an explanation.
    SERVICE_ERROR = "SVC0001", 400, "A service error occurred. Error code is %1";
    /// A value is wrong. `%1` is the part that holds it.
    INVALID_INPUT = "SVC0002", 400, "Invalid input value for message part %1";
    /// A value is not among those allowed. `%1` is the part and `%2` lists them.
    INVALID_INPUT_WITH_VALID_VALUES = "SVC0003", 400,
        "Invalid input value for message part %1, valid values are %2";
    /// No address in the part `%1` can be used; with `Request-URI`, the resource does not exist.
    /// Servers also send it with 400.
    NO_VALID_ADDRESSES = "SVC0004", 404, "No valid addresses provided in message part %1";
    /// The correlator `%1` in the part `%2` belongs to another resource.
    DUPLICATE_CORRELATOR = "SVC0005", 409,
        "Correlator %1 specified in message part %2 is a duplicate";
    /// The group `%1` in the part `%2` is unknown.
    INVALID_GROUP = "SVC0006", 400, "Group %1 in message part %2 is not a valid group";
    /// The charging information is wrong.
    INVALID_CHARGING_INFORMATION = "SVC0007", 400, "Invalid charging information";
    /// The criteria in the part `%1` overlap those of another subscription.
    OVERLAPPED_CRITERIA = "SVC0008", 400, "Overlapped criteria %1";
    /// A failure with the description `%1` and the code `%2`. Servers also send it with 500.
    DESCRIBED_SERVICE_ERROR = "SVC2000", 400,
        "The following service error occurred: %1. Error code is %2";
    /// The server is overloaded.
    /// The text is unconfirmed.
    NO_RESOURCES = "SVC2001", 503, "No resources";
    /// The server has no such information about the address `%1`.
    /// The text is unconfirmed.
    INFORMATION_NOT_AVAILABLE = "SVC2002", 404,
        "Requested information not available for address %1";
    /// The access token is unknown or has expired. Servers also send it with 403.
    INVALID_ACCESS_TOKEN = "SVC2003", 401, "Invalid access token";
    /// A value is wrong. `%1` is the kind of item, `%2` its name and `%3` the reason.
    INVALID_VALUE = "SVC2004", 400, "Invalid input value for %1 %2: %3";
    /// The request holds an item that it must not. `%1` is its kind and `%2` its name.
    INPUT_NOT_PERMITTED = "SVC2005", 400, "Input %1 %2 not permitted in request";
    /// The request lacks an item. `%1` is its kind and `%2` its name.
    MISSING_INPUT = "SVC2006", 400, "Mandatory input %1 %2 is missing from request";
    /// Another request is changing the resource.
    /// The text is unconfirmed.
    SIMULTANEOUS_MODIFICATION = "SVC2007", 409, "Simultaneous modification not supported";
    /// Nothing of the kind `%1` has the identifier `%2`. Servers also send it with 400.
    UNKNOWN_RESOURCE = "SVC2008", 404, "Unknown %1 %2";
    /// A policy that has no exception of its own. `%1` is a code or an explanation.
    POLICY_ERROR = "POL0001", 403, "A policy error occurred. Error code is %1";
    /// The privacy settings of the address `%1` forbid the request.
    PRIVACY_VERIFICATION_FAILED = "POL0002", 403,
        "Privacy verification failed for address %1, request is refused";
    /// The part `%1` holds more addresses than allowed.
    TOO_MANY_ADDRESSES = "POL0003", 403, "Too many addresses specified in message part %1";
    /// A subscription must limit its notifications.
    UNLIMITED_NOTIFICATIONS = "POL0004", 403, "Unlimited notification request not supported";
    /// A subscription asks for more notifications than allowed.
    TOO_MANY_NOTIFICATIONS = "POL0005", 403, "Too many notifications requested";
    /// The part `%1` must not name a group.
    GROUP_NOT_ALLOWED = "POL0006", 403, "Group specified in message part %1 not allowed";
    /// The group in the part `%1` must not contain groups.
    NESTED_GROUPS_NOT_ALLOWED = "POL0007", 403,
        "Nested groups specified in message part %1 not allowed";
    /// The request must not carry charging information.
    CHARGING_NOT_SUPPORTED = "POL0008", 403, "Charging is not supported";
    /// Notifications cannot be sent as often as asked.
    INVALID_FREQUENCY = "POL0009", 403, "Invalid frequency requested";
    /// The information is no longer kept. Servers also send it with 403 and 410.
    RETENTION_EXPIRED = "POL0010", 404,
        "Requested information unavailable as the retention time interval has expired";
    /// A media type is not supported; [`MEDIA_TYPE_NOT_SUPPORTED`] says which.
    MEDIA_NOT_SUPPORTED = "POL0011", 403, "Media type not supported";
    /// The charging information in the part `%1` has more descriptions than allowed.
    TOO_MANY_DESCRIPTIONS = "POL0012", 403,
        "Too many description entries specified in message part %1";
    /// The addresses `%1` stand more than once.
    DUPLICATED_ADDRESSES = "POL0013", 400, "Duplicated addresses %1";
    /// A policy with the description `%1` and the code `%2`.
    DESCRIBED_POLICY_ERROR = "POL2000", 403,
        "The following policy error occurred: %1. Error code is %2.";
    /// The user does not have the service `%1`.
    /// The text is unconfirmed.
    USER_NOT_PROVISIONED = "POL2001", 403, "User has not been provisioned for %1";
    /// The user is barred from the service `%1`.
    /// The text is unconfirmed.
    USER_SUSPENDED = "POL2002", 403, "User has been suspended from %1";
    /// The client may not do this.
    ACCESS_DENIED = "POL2003", 403, "Access denied.";
    /// A file is larger than the limit `%1`. Servers also send it with 413.
    /// The text is unconfirmed.
    FILE_TOO_LARGE = "POL2004", 403, "File size exceeds the limit %1";
    /// The client is over its rate limit. Servers also send it with 429.
    /// The text is unconfirmed.
    TOO_MANY_REQUESTS = "POL2005", 403,
        "Maximum number of requests for a given time period is exceeded";
    /// The server does not offer the feature `%1`. Servers also send it with 404 and 405.
    FEATURE_NOT_AVAILABLE = "POL2006", 403, "Requested feature %1 not available";
    /// The media type `%1` is not supported. Servers also send it with 406.
    /// The text is unconfirmed.
    MEDIA_TYPE_NOT_SUPPORTED = "POL2007", 403, "Media type not supported: %1";
    /// The client asks for more of `%1` than allowed. Servers also send it with 413.
    /// The text is unconfirmed.
    TOO_MANY_RESOURCES = "POL2008", 403, "Too many resources requested: %1";
}

/// The common exception with this id, ignoring letter case and surrounding whitespace.
pub fn find(id: &str) -> Option<&'static ExceptionKind> {
    ALL.iter().find(|kind| kind.has_id(id))
}
