//! Methods and scopes.

use std::collections::BTreeSet;

use omarest_nms::common::Scopes;
use omarest_nms::operations::GetObject;
use omarest_nms::*;

use crate::support::*;

/// NMS 5.2 and Appendix G, then the later resources.
const RESOURCES: [(&str, &[(&str, &str)]); 21] = [
    ("/objects", &[("POST", "create")]),
    ("/objects/{objectId}", &[("GET", "read"), ("DELETE", "modify")]),
    ("/objects/{objectId}/flags", &[("GET", "read"), ("PUT", "modify")]),
    ("/objects/{objectId}/flags/{flagName}", &[("GET", "read"), ("PUT", "modify"), ("DELETE", "modify")]),
    ("/objects/{objectId}/payload", &[("GET", "read")]),
    ("/objects/{objectId}/payloadParts/{payloadPartId}", &[("GET", "read")]),
    ("/objects/operations/search", &[("POST", "read")]),
    ("/objects/operations/pathToId", &[("GET", "read"), ("POST", "read")]),
    ("/objects/operations/bulkCreation", &[("POST", "create")]),
    ("/folders", &[("POST", "modify")]),
    ("/folders/{folderId}", &[("GET", "read"), ("DELETE", "modify")]),
    ("/folders/{folderId}/folderName", &[("GET", "read"), ("PUT", "modify")]),
    ("/folders/operations/search", &[("POST", "read")]),
    ("/folders/operations/pathToId", &[("GET", "read"), ("POST", "read")]),
    ("/folders/operations/copyToFolder", &[("POST", "modify")]),
    ("/folders/operations/moveToFolder", &[("POST", "modify")]),
    ("/subscriptions", &[("GET", "subscription"), ("POST", "subscription")]),
    (
        "/subscriptions/{subscriptionId}",
        &[("GET", "subscription"), ("POST", "subscription"), ("DELETE", "subscription")],
    ),
    ("/objects/operations/bulkUpdate", &[("POST", "modify")]),
    ("/objects/operations/bulkDelete", &[("POST", "modify"), ("DELETE", "modify")]),
    ("/objects/{objectId}/imdns", &[("GET", "read")]),
];

#[test]
fn each_resource_has_its_methods_allow_header_and_scopes() {
    for (path, allowed) in RESOURCES {
        for method in ["GET", "PUT", "POST", "DELETE"] {
            let route = Request::ROUTES.iter().find(|route| {
                route.path() == format!("/{{storeName}}/{{boxId}}{path}")
                    && route.methods().iter().any(|held| held == method)
            });
            let Some((_, needed)) = allowed.iter().find(|(allowed, _)| *allowed == method) else {
                let request = raw(method, &path.replace(['{', '}'], ""), "application/json", "");
                let answer = Request::from_http(&request).unwrap_err().to_http();
                let allow: BTreeSet<&str> = answer.headers()["allow"].to_str().unwrap().split(", ").collect();
                assert_eq!(
                    (answer.status().as_u16(), allow),
                    (405, allowed.iter().map(|(method, _)| *method).collect()),
                    "{method} {path}"
                );
                continue;
            };
            for scope in ["all_v1", "create", "read", "modify", "subscription"] {
                let is_allowed: bool =
                    route.unwrap().is_allowed_by(&Scopes::from(format!("oma_rest_nms.{scope}").as_str()));
                assert_eq!(is_allowed, scope == "all_v1" || scope == *needed, "{method} {path} with {scope}");
            }
        }
    }
    let declared: usize = Request::ROUTES.iter().map(|route| route.methods().len()).sum();
    assert_eq!(declared, RESOURCES.iter().map(|(_, allowed)| allowed.len()).sum::<usize>());
}

#[test]
fn acr_auth_stands_for_the_owner_of_the_token() {
    let mut request: Request = GetObject::new(BoxId::new("base", Address::auth()), "o1").into();
    request.resolve_auth(Some(&alice().id)).unwrap();
    assert_eq!(request.box_id(), &alice());
}
