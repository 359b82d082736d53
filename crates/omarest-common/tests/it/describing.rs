//! An application's own API, as OpenAPI, JSON Schema and XSD.

use std::borrow::Cow;

use omarest_common::binding::{Body, Incoming, Outgoing, Response};
use omarest_common::codec::{Element, Extensions, Namespace, Scalar, ScalarError, ScalarKind};
use omarest_common::describe::{Content, Description};
use omarest_common::*;
use serde_json::{Value, json};

const API: Api = Api::new("trees", "v2").with_full_scope("all");
const TREES: Namespace = Namespace::new("t", "urn:example:trees");

/// Written as for the first release, with nothing about schemas.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Own(u8);

impl Scalar for Own {
    const KIND: ScalarKind = ScalarKind::Number;
    const EXPECTED: &'static str = "a number";

    fn parse(text: &str) -> Result<Self, ScalarError> {
        u8::parse(text).map(Self)
    }

    fn to_text(&self) -> Cow<'_, str> {
        self.0.to_text()
    }
}

impl<'a> codec::arbitrary::Arbitrary<'a> for Own {
    fn arbitrary(u: &mut codec::arbitrary::Unstructured<'a>) -> codec::arbitrary::Result<Self> {
        u.arbitrary().map(Self)
    }
}

impl Body for Own {
    fn read(incoming: &Incoming<'_>) -> Result<Self, Refusal> {
        Ok(Self(incoming.bytes().first().copied().unwrap_or(0)))
    }

    fn write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.raw("application/octet-stream", vec![self.0])
    }
}

impl Response for Own {
    fn read(incoming: &Incoming<'_>) -> Result<Self, ResponseError> {
        incoming.body().map_err(|_| incoming.error())
    }

    fn write(self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError> {
        outgoing.body(&self)
    }
}

/// A [`Tree`] of [trees](Self), see [this](https://example.com) & `a[0]`.
///
/// ```
/// let hidden = 1;
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "tree", namespace = TREES)]
struct Tree {
    /// How tall.
    #[oma(attribute)]
    height: Own,
    name: Option<LanguageString>,
    #[oma(min = 2, max = 3)]
    leaf: Vec<bool>,
    branch: Vec<Tree>,
    own: Option<other::Tree>,
    watcher: Option<CallbackReference>,
    extensions: Extensions,
}

mod other {
    use omarest_common::codec::{Element, Extensions};

    #[derive(Clone, Debug, PartialEq, Eq, Element)]
    pub(super) struct Tree {
        extensions: Extensions,
    }
}

mod faults {
    #![allow(unreachable_pub)]

    omarest_common::exceptions! {
        /// It fell.
        FELLED = "SVC9000", 410, "Felled";
    }
}

response! {
    enum Planted {
        /// It has taken root.
        202 => Growing(Tree),
        303 => Elsewhere(SeeOther),
        404 => NoSoil,
    }
}

resource! {
    struct Wood(API, "/{woodId}") {
        /// Which wood.
        id: u16,
    }

    /// Plants a tree. It takes a while.
    POST | PUT Plant {
        body tree: Tree;
        required_query { "depth" => depth: u8; }
        headers { "X-Tool" => tools: Vec<String> as with_tools; }
        response Planted;
        scopes ["dig water", "garden"];
    }

    PATCH Prune { body cut: Own; response Own; }
}

requests! { enum Request { Plant, Prune } }

fn description() -> Description {
    Description::new::<Request>("wood", "Trees")
        .with_exceptions(faults::ALL)
        .with_notifications(Content::document::<Tree>())
}

fn openapi() -> Value {
    serde_json::from_str(&description().to_openapi()).expect("it is JSON")
}

#[test]
fn an_operation_has_its_parameters_scopes_and_callback() {
    let path = &openapi()["paths"]["/trees/v2/{woodId}"];
    let schema = json!({"type": "integer", "minimum": 0, "maximum": 65535});
    let variable =
        json!({"name": "woodId", "in": "path", "required": true, "description": "Which wood.", "schema": schema});
    assert_eq!(path["parameters"][0], variable);
    let plant = &path["post"];
    assert_eq!([&plant["operationId"], &path["put"]["operationId"]], ["Plant", "PlantByPUT"]);
    assert_eq!(plant["summary"], "Plants a tree.");
    assert_eq!(plant["parameters"][0]["required"], true);
    let tools = json!({"type": "array", "items": {"type": "string"}});
    assert_eq!(plant["parameters"][1], json!({"name": "X-Tool", "in": "header", "required": false, "schema": tools}));
    assert_eq!(plant["security"], json!([{"bearer": ["dig", "water"]}, {"bearer": ["garden"]}, {"bearer": ["all"]}]));
    assert!(plant["callbacks"]["notification"]["{$request.body#/tree/watcher/notifyURL}"]["post"].is_object());
}

#[test]
fn each_status_has_its_body_and_its_exceptions() {
    let document = openapi();
    let responses = &document["paths"]["/trees/v2/{woodId}"]["post"]["responses"];
    let json = |status: &str| &responses[status]["content"]["application/json"]["schema"]["$ref"];
    assert_eq!(responses["202"]["description"], "Accepted. It has taken root.");
    assert_eq!(json("202"), "#/components/schemas/TreeDocument");
    assert_eq!(json("404"), "#/components/schemas/RequestErrorDocument");
    assert!(responses["200"].is_null() && responses["303"]["headers"]["Location"].is_object());
    assert_eq!(responses["410"]["$ref"], "#/components/responses/Refusal410");
    assert_eq!(document["components"]["responses"]["Refusal410"]["description"], "Gone.\n\n- `SVC9000`: Felled");
    let too_often = &document["components"]["responses"]["Refusal429"];
    assert!(too_often["description"].as_str().unwrap().contains("POL2005"));
    assert!(too_often["headers"]["Retry-After"].is_object());
}

#[test]
fn a_hand_written_type_is_described_as_widely_as_it_can_be() {
    let document = openapi();
    let prune = &document["paths"]["/trees/v2/{woodId}"]["patch"];
    assert_eq!(prune["requestBody"]["required"], false);
    assert_eq!(
        [&prune["requestBody"]["content"]["*/*"], &prune["responses"]["2XX"]["content"]["*/*"]],
        [&json!({}); 2]
    );
    assert_eq!(document["components"]["schemas"]["Tree"]["properties"]["height"]["type"], json!(["number", "string"]));
}

#[test]
fn a_type_may_hold_itself_and_another_of_its_name() {
    let schema: Value = serde_json::from_str(&description().documents().to_json_schema()).unwrap();
    let tree = &schema["$defs"]["Tree"];
    assert_eq!(tree["description"], "A `Tree` of trees, see [this](https://example.com) & `a[0]`.");
    assert_eq!(tree["required"], json!(["height", "leaf"]));
    assert_eq!([&tree["properties"]["leaf"]["minItems"], &tree["properties"]["leaf"]["maxItems"]], [2, 3]);
    assert_eq!(tree["properties"]["branch"]["anyOf"][0]["items"]["$ref"], "#/$defs/Tree");
    assert_eq!(tree["properties"]["own"]["anyOf"][0]["$ref"], "#/$defs/Tree2");
}

#[test]
fn each_namespace_has_a_file_with_its_own_types() {
    let files = description().documents().to_xsd();
    assert_eq!(files.iter().map(|file| &file.name).collect::<Vec<_>>(), ["wood.xsd", "common.xsd", "xml.xsd"]);
    for (file, line) in [
        (0, r#"<xsd:import namespace="urn:oma:xml:rest:netapi:common:1" schemaLocation="common.xsd"/>"#),
        (0, r#"<xsd:element name="leaf" type="xsd:boolean" minOccurs="2" maxOccurs="3"/>"#),
        (0, r#"<xsd:element name="watcher" type="common:CallbackReference" minOccurs="0"/>"#),
        (0, r#"<xsd:attribute name="height" type="xsd:double" use="required">"#),
        (0, "(https://example.com) &amp; `a[0]`."),
        (1, r#"<xsd:attribute ref="xml:lang">"#),
    ] {
        assert!(files[file].text.contains(line), "{line} is not in {}", files[file].text);
    }
}
