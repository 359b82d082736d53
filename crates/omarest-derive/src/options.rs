//! The contents of `#[oma(...)]`.

use syn::meta::ParseNestedMeta;
use syn::{Attribute, Error, Expr, LitInt, LitStr, Path, Result, Type};

/// Every option of every derive. Each place says which ones it allows.
#[derive(Default)]
pub(crate) struct Options {
    flags: Vec<&'static str>,
    pub(crate) name: Option<LitStr>,
    pub(crate) aliases: Vec<LitStr>,
    pub(crate) root: Option<LitStr>,
    pub(crate) namespace: Option<Expr>,
    pub(crate) min: Option<usize>,
    pub(crate) max: Option<usize>,
    pub(crate) old_name: Option<LitStr>,
    pub(crate) from: Option<Type>,
    pub(crate) normalize: Option<Path>,
    pub(crate) unset: Option<Path>,
    pub(crate) takes: Option<Path>,
    pub(crate) wrapped: Option<LitStr>,
    pub(crate) check: Option<Path>,
    pub(crate) xsi_type: Option<Path>,
    pub(crate) xsi_types: Option<Path>,
    pub(crate) arbitrary: Option<Path>,
    pub(crate) codec: Option<Path>,
}

impl Options {
    pub(crate) fn parse(attributes: &[Attribute], allowed: &[&'static str]) -> Result<Self> {
        let mut options = Self::default();
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("oma")) {
            attribute.parse_nested_meta(|meta| {
                let Some(&key) = allowed.iter().find(|key| meta.path.is_ident(key)) else {
                    return Err(meta.error(match allowed {
                        [] => "no option applies here".to_owned(),
                        _ => format!("this option does not apply here; expected one of: {}", allowed.join(", ")),
                    }));
                };
                if key != "alias" && options.has(key) {
                    return Err(meta.error("this option is given twice"));
                }
                options.flags.push(key);
                options.read_value(key, &meta)
            })?;
        }
        Ok(options)
    }

    fn read_value(&mut self, key: &str, meta: &ParseNestedMeta<'_>) -> Result<()> {
        match key {
            "name" => self.name = Some(meta.value()?.parse()?),
            "alias" => self.aliases.push(meta.value()?.parse()?),
            "root" => self.root = Some(meta.value()?.parse()?),
            "namespace" => self.namespace = Some(meta.value()?.parse()?),
            "min" => self.min = Some(meta.value()?.parse::<LitInt>()?.base10_parse()?),
            "max" => self.max = Some(meta.value()?.parse::<LitInt>()?.base10_parse()?),
            "old_name" => self.old_name = Some(meta.value()?.parse()?),
            "from" => self.from = Some(meta.value()?.parse()?),
            "normalize" => self.normalize = Some(meta.value()?.parse()?),
            "unset" => self.unset = Some(meta.value()?.parse()?),
            "takes" => self.takes = Some(meta.value()?.parse()?),
            "wrapped" => self.wrapped = Some(meta.value()?.parse()?),
            "check" => self.check = Some(meta.value()?.parse()?),
            "xsi_type" => self.xsi_type = Some(meta.value()?.parse()?),
            "xsi_types" => self.xsi_types = Some(meta.value()?.parse()?),
            "arbitrary" => self.arbitrary = Some(meta.value()?.parse()?),
            "crate" => self.codec = Some(meta.value()?.parse()?),
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.flags.contains(&key)
    }

    /// Refuses the first option that is not among `allowed`.
    pub(crate) fn only(&self, allowed: &[&str], place: &impl quote::ToTokens, what: &str) -> Result<()> {
        match self.flags.iter().find(|key| !allowed.contains(key)) {
            Some(key) => Err(Error::new_spanned(place, format!("`{key}` does not apply to {what}"))),
            None => Ok(()),
        }
    }
}
