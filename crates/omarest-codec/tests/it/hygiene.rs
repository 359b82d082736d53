//! A user's own names and lints beside the derives.

#![forbid(irrefutable_let_patterns)]

use omarest_codec::*;

#[derive(Debug, Element)]
#[oma(normalize = slot)]
struct Shelf {
    height: i32,
    extensions: Extensions,
}

trait Unsigned {
    fn to_unsigned(&self) -> i32;
}

impl Unsigned for i32 {
    fn to_unsigned(&self) -> i32 {
        self.abs()
    }
}

fn slot(shelf: &mut Shelf) {
    shelf.height = shelf.height.to_unsigned();
}

#[test]
fn the_users_names_are_not_shadowed() {
    assert_eq!(serde_json::from_str::<Shelf>(r#"{"height":-3}"#).unwrap().height, 3);
}
