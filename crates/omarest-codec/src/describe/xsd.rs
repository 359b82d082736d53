//! Declared types as XML Schema 1.0.

use std::collections::{BTreeMap, BTreeSet};

use quick_xml::escape::partial_escape;

use super::XsdFile;
use super::model::{Complex, Name, Names, Part, RootType, Slot, Type};
use super::simple::Simple;
use super::text::{NOTICE, prose};
use crate::namespace::XML;
use crate::schema::{Member, Place};

const XSD: &str = "http://www.w3.org/2001/XMLSchema";
const FOREIGN: &str = r###" namespace="##other" processContents="lax""###;
const ANY_NUMBER: &str = r#" minOccurs="0" maxOccurs="unbounded""#;

pub(super) fn files(name: &str, roots: &[RootType]) -> Vec<XsdFile> {
    let mut set: Files<'_> = Files { name, files: Vec::new(), prefixes: Names::default(), stems: Names::default() };
    set.prefixes.take(XSD, "xsd");
    // A type's home depends on which files there are.
    for root in roots {
        set.file_of(root);
    }
    for root in roots {
        set.root(root);
    }
    set.files.iter().map(|file| XsdFile { name: file.name.clone(), text: set.text(file) }).collect()
}

struct Files<'a> {
    /// That of the first file.
    name: &'a str,
    files: Vec<File>,
    prefixes: Names,
    stems: Names,
}

#[derive(Default)]
struct File {
    name: String,
    uri: &'static str,
    prefix: String,
    /// The crate that declares the namespace's first root.
    origin: &'static str,
    imports: BTreeSet<usize>,
    /// Elements and attributes.
    globals: BTreeMap<&'static str, String>,
    types: BTreeMap<String, String>,
    type_names: Names,
}

/// Where a declaration is being written, and whether its root has its descendants in its namespace.
#[derive(Clone, Copy)]
struct Site {
    file: usize,
    is_qualified: bool,
}

impl Files<'_> {
    fn file(&mut self, uri: &'static str, prefix: &str, origin: &'static str) -> usize {
        self.files.iter().position(|file| file.uri == uri).unwrap_or_else(|| {
            let (prefix, _) = self.prefixes.take(uri, if prefix.is_empty() { "ns" } else { prefix });
            let (stem, _) = self.stems.take(uri, if self.files.is_empty() { self.name } else { &prefix });
            self.files.push(File { name: format!("{stem}.xsd"), uri, prefix, origin, ..File::default() });
            self.files.len() - 1
        })
    }

    fn file_of(&mut self, RootType { root, ty }: &RootType) -> usize {
        self.file(root.namespace().uri(), root.namespace().prefix(), origin(&ty.name))
    }

    /// Declares a global element, and gives its file.
    fn root(&mut self, it: &RootType) -> usize {
        let (file, name): (usize, &str) = (self.file_of(it), it.root.name());
        if !self.files[file].globals.contains_key(name) {
            // A list of documents may hold itself.
            self.files[file].globals.insert(name, String::new());
            let ty: String = self.type_name(Type::Complex(it.ty), Site { file, is_qualified: it.root.is_qualified() });
            self.files[file].globals.insert(name, tag("element", &format!(r#" name="{name}" type="{ty}""#), ""));
        }
        file
    }

    /// How the file `from` refers to a name of the file `to`.
    fn refer(&mut self, from: usize, to: usize, name: &str) -> String {
        self.files[from].imports.extend((from != to).then_some(to));
        let File { uri, prefix, .. } = &self.files[to];
        if uri.is_empty() { name.to_owned() } else { format!("{prefix}:{name}") }
    }

    /// A type has no namespace of its own. It goes with the roots of its crate, or else where it is used.
    fn home(&self, name: &Name, site: Site) -> Site {
        let is_home = |file: &File| file.origin == origin(name);
        match self.files.iter().position(is_home) {
            Some(file) if !site.is_qualified && !is_home(&self.files[site.file]) => Site { file, ..site },
            _ => site,
        }
    }

    fn define(&mut self, file: usize, key: &str, wanted: &str, make: impl FnOnce(&mut Self, &str) -> String) -> String {
        let (name, is_new): (String, bool) = self.files[file].type_names.take(key, wanted);
        if is_new {
            let definition: String = make(self, &format!(r#" name="{name}""#));
            self.files[file].types.insert(name.clone(), definition);
        }
        name
    }

    fn type_name(&mut self, ty: Type, site: Site) -> String {
        let (file, name): (usize, String) = match ty {
            Type::Complex(complex) => {
                let home: Site = self.home(&complex.name, site);
                let key: String = format!("{} {}", complex.name.path, site.is_qualified);
                let make = |this: &mut Self, name: &str| tag("complexType", name, &this.complex(&complex, home));
                (home.file, self.define(home.file, &key, complex.name.short, make))
            }
            Type::Simple { simple, .. } => match (simple.0, simple.0.built_in()) {
                (Simple::Enumeration(name, values), _) => {
                    let value = |(value, doc): &(&str, &str)| facet("enumeration", value, doc);
                    let content: String =
                        note(name.doc) + &restriction("token", &values.iter().map(value).collect::<String>());
                    let file: usize = self.home(&name, site).file;
                    (file, self.define(file, name.path, name.short, |_, name| tag("simpleType", name, &content)))
                }
                (Simple::Integer(min, max), None) => {
                    let bounds: String =
                        facet("minInclusive", &min.to_string(), "") + &facet("maxInclusive", &max.to_string(), "");
                    let name: String = format!("IntegerFrom{min}To{max}");
                    let make = |_: &mut Self, name: &str| tag("simpleType", name, &restriction("integer", &bounds));
                    (site.file, self.define(site.file, &name, &name, make))
                }
                // XSD 1.0 lacks `dateTimeStamp`.
                (Simple::Time, _) => {
                    let zoned: String = restriction("dateTime", &facet("pattern", r".*(Z|[+\-]\d\d:\d\d)", ""));
                    let make = |_: &mut Self, name: &str| tag("simpleType", name, &zoned);
                    (site.file, self.define(site.file, "DateTimeStamp", "DateTimeStamp", make))
                }
                (_, built_in) => return format!("xsd:{}", built_in.unwrap_or("string")),
            },
        };
        self.refer(site.file, file, &name)
    }

    /// What is inside a `complexType`.
    fn complex(&mut self, complex: &Complex, site: Site) -> String {
        let (mut sequence, mut attributes, mut base): (String, String, Option<String>) = Default::default();
        for part in complex.parts() {
            match part {
                Part::One(slot) => match slot.member.place {
                    Place::Text => base = Some(self.type_name(slot.ty, site)),
                    Place::Attribute | Place::XmlAttribute => attributes += &self.attribute(&slot, site),
                    _ => sequence += &self.element(&slot, &occurs(slot.member), site),
                },
                Part::Choice { is_mandatory, slots } => {
                    let branches: String = slots.iter().map(|slot| self.element(slot, "", site)).collect();
                    sequence += &tag("choice", if is_mandatory { "" } else { r#" minOccurs="0""# }, &branches);
                }
                Part::Documents(roots) => sequence += &self.documents(&roots, site),
            }
        }
        if complex.schema.wildcard {
            sequence += &tag("any", &[FOREIGN, ANY_NUMBER].concat(), "");
        }
        note(complex.name.doc)
            + &match base {
                Some(base) => tag("simpleContent", "", &extension(&base, &attributes)),
                None if sequence.is_empty() => attributes,
                None => tag("sequence", "", &sequence) + &attributes,
            }
    }

    /// The wildcard takes the documents of any other namespace, and checks those whose schemas are imported.
    fn documents(&mut self, roots: &[RootType], site: Site) -> String {
        let mut branches: String = String::new();
        for it in roots {
            let file: usize = self.root(it);
            let name: String = self.refer(site.file, file, it.root.name());
            if file == site.file || self.files[file].uri.is_empty() {
                branches += &tag("element", &format!(r#" ref="{name}""#), "");
            }
        }
        tag("choice", ANY_NUMBER, &(branches + &tag("any", FOREIGN, "")))
    }

    fn element(&mut self, slot: &Slot, occurs: &str, site: Site) -> String {
        let ty: String = self.type_name(slot.ty, site);
        for name in slot.xsi_types {
            let content: String = tag("complexContent", "", &extension(&ty, ""));
            self.define(site.file, name, name, |_, name| tag("complexType", name, &content));
        }
        let form: &str = if site.is_qualified { r#" form="qualified""# } else { "" };
        tag("element", &format!(r#" name="{}" type="{ty}"{occurs}{form}"#, slot.name), &note(slot.doc))
    }

    fn attribute(&mut self, slot: &Slot, site: Site) -> String {
        let (name, usage): (&str, &str) = (slot.name, if slot.member.min > 0 { r#" use="required""# } else { "" });
        let identity: String = if matches!(slot.member.place, Place::XmlAttribute) {
            let file: usize = self.file(XML, "xml", "");
            self.files[file]
                .globals
                .insert(name, tag("attribute", &format!(r#" name="{name}" type="xsd:string""#), ""));
            format!(r#" ref="{}""#, self.refer(site.file, file, name))
        } else {
            format!(r#" name="{name}" type="{}""#, self.type_name(slot.ty, site))
        };
        tag("attribute", &(identity + usage), &note(slot.doc))
    }

    fn text(&self, file: &File) -> String {
        let with_uri = |key: &str, file: &File| match file.uri {
            "" => String::new(),
            uri => format!(r#" {key}="{uri}""#),
        };
        let mut imports: Vec<&File> = file.imports.iter().map(|&index| &self.files[index]).collect();
        imports.sort_by_key(|other| &other.name);
        let mut attributes: String = format!(r#" xmlns:xsd="{XSD}""#);
        attributes.extend([file].iter().chain(&imports).map(|it| with_uri(&format!("xmlns:{}", it.prefix), it)));
        attributes += &with_uri("targetNamespace", file);
        let mut content: String = note(NOTICE);
        for other in imports {
            let location: String = format!(r#" schemaLocation="{}""#, quick_xml::escape::escape(&other.name));
            content += &tag("import", &(with_uri("namespace", other) + &location), "");
        }
        content.extend(file.globals.values().chain(file.types.values()).map(String::as_str));
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", tag("schema", &attributes, &content))
    }
}

fn origin(name: &Name) -> &'static str {
    name.path.split("::").next().unwrap_or_default()
}

fn occurs(member: &Member) -> String {
    let bound = |key: &str, count: usize| match count {
        1 => String::new(),
        usize::MAX => format!(r#" {key}="unbounded""#),
        _ => format!(r#" {key}="{count}""#),
    };
    bound("minOccurs", member.min) + &bound("maxOccurs", member.max)
}

/// An element of XML Schema around some lines. Each of `attributes` has a space before it.
fn tag(name: &str, attributes: &str, content: &str) -> String {
    if content.is_empty() {
        return format!("<xsd:{name}{attributes}/>\n");
    }
    let indented: String = content.lines().flat_map(|line| ["  ", line, "\n"]).collect();
    format!("<xsd:{name}{attributes}>\n{indented}</xsd:{name}>\n")
}

fn note(doc: &str) -> String {
    match partial_escape(prose(doc)).replace('\n', "&#10;").as_str() {
        "" => String::new(),
        text => format!("<xsd:annotation><xsd:documentation>{text}</xsd:documentation></xsd:annotation>\n"),
    }
}

fn facet(name: &str, value: &str, doc: &str) -> String {
    tag(name, &format!(r#" value="{value}""#), &note(doc))
}

fn restriction(base: &str, facets: &str) -> String {
    tag("restriction", &format!(r#" base="xsd:{base}""#), facets)
}

fn extension(base: &str, content: &str) -> String {
    tag("extension", &format!(r#" base="{base}""#), content)
}
