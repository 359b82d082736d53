//! Declared types as JSON Schema 2020-12, alone or inside OpenAPI 3.1. ParlayREST Common 5.7.

use serde_json::{Map, Value, json};

use super::SimpleType;
use super::model::{Complex, Names, Part, RootType, Slot, Type};
use super::simple::Simple;
use super::text::{NOTICE, described, ordered, print};
use crate::namespace::XML;
use crate::schema::{Blank, Member, Place};

/// The `$schema` of a JSON Schema.
pub const DIALECT: &str = "https://json-schema.org/draft/2020-12/schema";

pub(super) fn whole(title: &str, roots: &[RootType]) -> String {
    let mut schemas: JsonSchemas = JsonSchemas::default();
    let documents: Vec<(&str, Value)> =
        first_of_each_name(roots).map(|it| (it.root.name(), schemas.root(it))).collect();
    print(&ordered([
        ("$schema", DIALECT.into()),
        ("title", title.into()),
        ("description", NOTICE.into()),
        ("type", "object".into()),
        ("minProperties", 1.into()),
        ("maxProperties", 1.into()),
        ("additionalProperties", false.into()),
        ("properties", ordered(documents)),
        ("$defs", schemas.into_definitions()),
    ]))
}

/// JSON has no namespaces to tell two roots of one name apart.
fn first_of_each_name(roots: &[RootType]) -> impl Iterator<Item = &RootType> {
    let is_first = |index: usize| roots[..index].iter().all(|other| other.root.name() != roots[index].root.name());
    (0..roots.len()).filter(move |&index| is_first(index)).map(|index| &roots[index])
}

/// Makes schemas, and collects the definitions that they refer to.
#[derive(Debug, Default)]
pub struct JsonSchemas {
    /// OpenAPI says how XML differs. It also allows unknown members, as servers keep them and clients must bear them.
    is_openapi: bool,
    names: Names,
    definitions: Map<String, Value>,
}

impl JsonSchemas {
    /// With references into `components`.
    pub fn for_openapi() -> Self {
        Self { is_openapi: true, ..Self::default() }
    }

    /// All that has been referred to, by name.
    pub fn into_definitions(self) -> Value {
        self.definitions.into()
    }

    /// A JSON body that is one of `roots`.
    pub fn json_body(&mut self, roots: &[RootType]) -> Value {
        let wrapped = |it: &RootType| {
            let (name, key) = (it.ty.name, it.root.name());
            self.define(
                &format!("document {}", name.path),
                &format!("{}Document", name.short),
                |this| json!({"type": "object", "properties": {key: this.root(it)}, "required": [key]}),
            )
        };
        any_of(first_of_each_name(roots).map(wrapped).collect())
    }

    /// An XML body that is one of `roots`.
    pub fn xml_body(&mut self, roots: &[RootType]) -> Value {
        let named = |it: &RootType| {
            let (mut schema, namespace) = (self.of(Type::Complex(it.ty), false), it.root.namespace());
            schema["xml"] = json!({"name": it.root.name()});
            for (key, value) in [("namespace", namespace.uri()), ("prefix", namespace.prefix())] {
                if !value.is_empty() && !namespace.uri().is_empty() {
                    schema["xml"][key] = value.into();
                }
            }
            schema
        };
        any_of(roots.iter().map(named).collect())
    }

    /// A value in a URL or a header, where nothing is quoted.
    pub fn parameter(&mut self, SimpleType(simple): SimpleType) -> Value {
        match simple {
            Simple::Enumeration(name, _) => self.define(name.path, name.short, |_| simple.native()),
            _ => simple.native(),
        }
    }

    fn define(&mut self, key: &str, wanted: &str, make: impl FnOnce(&mut Self) -> Value) -> Value {
        // OpenAPI's names are ASCII, and so must a reference be.
        let (name, is_new): (String, bool) = self.names.take(key, &wanted.replace(|c: char| !c.is_ascii(), "_"));
        if is_new {
            let schema: Value = make(self);
            self.definitions.insert(name.clone(), schema);
        }
        json!({"$ref": format!("#/{}/{name}", if self.is_openapi { "components/schemas" } else { "$defs" })})
    }

    fn root(&mut self, root: &RootType) -> Value {
        self.of(Type::Complex(root.ty), true)
    }

    /// `is_empty_null` says whether `null` stands for the type's empty value, if it has one.
    fn of(&mut self, ty: Type, is_empty_null: bool) -> Value {
        let mut schema: Value = match ty {
            Type::Simple { simple, .. } => {
                let mut schema: Value = self.parameter(simple);
                if let Some(pattern) = simple.0.quoted() {
                    schema["type"] = json!([schema["type"], "string"]);
                    schema["pattern"] = pattern.into();
                }
                schema
            }
            Type::Complex(complex) => {
                let name = complex.name;
                self.define(name.path, name.short, |this| described(this.complex(&complex), name.doc))
            }
        };
        if !is_empty_null || !has_null(ty) {
            return schema;
        }
        if schema["type"] == "string" {
            schema["type"] = json!(["string", "null"]);
            return schema;
        }
        any_of(vec![schema, json!({"type": "null"})])
    }

    fn complex(&mut self, complex: &Complex) -> Value {
        let (mut properties, mut required, mut rules): (Vec<(&str, Value)>, Vec<&str>, Vec<Value>) = Default::default();
        let mut bare: Option<Value> = None;
        for part in complex.parts() {
            match part {
                Part::One(slot) => {
                    let is_text: bool = matches!(slot.member.place, Place::Text);
                    if is_text && !complex.schema.has_mandatory {
                        bare = Some(self.of(slot.ty, false));
                    }
                    let is_text_like = matches!(slot.ty, Type::Simple { simple, .. } if matches!(simple.0, Simple::String | Simple::Uri));
                    // Empty text is left out of an object.
                    if slot.member.min > 0 && !(is_text && is_text_like) {
                        required.push(slot.name);
                    }
                    properties.push((slot.name, self.slot(&slot)));
                }
                Part::Choice { is_mandatory, slots } => {
                    let mut cases: Vec<Value> = slots.iter().map(|slot| json!({"required": [slot.name]})).collect();
                    if !is_mandatory {
                        cases.push(json!({"not": {"anyOf": cases}}));
                    }
                    rules.push(json!({"oneOf": cases}));
                    properties.extend(slots.iter().map(|slot| (slot.name, self.slot(slot))));
                }
                Part::Documents(roots) => {
                    for it in first_of_each_name(&roots) {
                        let one: Value = self.root(it);
                        properties
                            .push((it.root.name(), any_of(vec![one.clone(), json!({"type": "array", "items": one})])));
                    }
                }
            }
        }
        if let (Some(bare), 1) = (&bare, properties.len()) {
            return bare.clone();
        }
        let mut object: Value = json!({"type": "object", "properties": ordered(properties)});
        if complex.schema.documents.is_some() {
            // Several documents are an array of objects, and may be of any API.
            let name = complex.name;
            let entry: Value =
                self.define(&format!("entry {}", name.path), &format!("{}Entry", name.short), |_| object);
            let mut array: Value = json!({"type": "array", "items": entry});
            let once = |member: &Member| json!({"contains": {"required": [member.name]}, "minContains": member.min, "maxContains": 1});
            let is_single = |member: &&Member| matches!(member.place, Place::Element) && !member.is_list;
            add_rules(&mut array, complex.schema.members.iter().filter(is_single).map(once).collect());
            return any_of(vec![entry, array]);
        }
        if !required.is_empty() {
            object["required"] = required.into();
        }
        add_rules(&mut object, rules);
        if !self.is_openapi && !complex.schema.wildcard {
            object["additionalProperties"] = false.into();
        }
        any_of(bare.into_iter().chain([object]).collect())
    }

    fn slot(&mut self, slot: &Slot) -> Value {
        let member: &Member = slot.member;
        let is_empty_null: bool = matches!(member.place, Place::Element)
            && match member.label.blank {
                Blank::Value | Blank::Branch | Blank::Yielding => true,
                Blank::NullIsAbsent => member.is_list && matches!(slot.ty, Type::Simple { .. }),
                Blank::Absent => false,
            };
        let mut schema: Value = self.of(slot.ty, is_empty_null);
        if member.is_list {
            let mut array: Value = json!({"type": "array", "items": schema});
            if member.min > 0 {
                array["minItems"] = member.min.into();
            }
            if member.max < usize::MAX {
                array["maxItems"] = member.max.into();
            }
            // General JSON has a list of one bare.
            schema = any_of([array].into_iter().chain((member.min <= 1).then_some(schema)).collect());
        }
        if slot.name != member.name {
            schema["deprecated"] = true.into();
        }
        match member.place {
            Place::Attribute if self.is_openapi => schema["xml"] = json!({"attribute": true}),
            Place::XmlAttribute if self.is_openapi => {
                schema["xml"] = json!({"attribute": true, "prefix": "xml", "namespace": XML});
            }
            _ => {}
        }
        described(schema, slot.doc)
    }
}

/// Whether an empty element is a value of the type, and `null` in JSON.
fn has_null(ty: Type) -> bool {
    match ty {
        Type::Simple { may_be_null, .. } => may_be_null,
        Type::Complex(complex) => {
            let is_full_text = |part: &Part| matches!(part, Part::One(it) if matches!(it.member.place, Place::Text) && !has_null(it.ty));
            !complex.schema.has_mandatory && !complex.parts().iter().any(is_full_text)
        }
    }
}

/// Code generators take a `oneOf` or an `allOf` for the type itself, and pass over a condition.
fn add_rules(schema: &mut Value, mut rules: Vec<Value>) {
    if !rules.is_empty() {
        schema["if"] = json!({"type": schema["type"]});
        schema["then"] = if rules.len() == 1 { rules.remove(0) } else { json!({"allOf": rules}) };
    }
}

fn any_of(mut schemas: Vec<Value>) -> Value {
    if schemas.len() == 1 { schemas.remove(0) } else { json!({"anyOf": schemas}) }
}
