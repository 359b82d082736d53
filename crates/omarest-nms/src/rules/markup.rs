//! The words of HTML and of vCards, for searching. Neither reader fails: each takes what it can.

use percent_encoding::percent_decode_str;

/// Elements that can stand within a word.
const INLINE: &str = "a abbr b big code del em font i ins mark s small span strike strong sub sup u wbr";

/// Character references by name. `eacute` and its like are a letter and one of [`ACCENTS`].
const NAMED: [(&str, char); 14] = [
    ("amp", '&'),
    ("lt", '<'),
    ("gt", '>'),
    ("quot", '"'),
    ("apos", '\''),
    ("rsquo", '\u{2019}'),
    ("shy", '\u{ad}'),
    ("szlig", 'ß'),
    ("aelig", 'æ'),
    ("oelig", 'œ'),
    ("oslash", 'ø'),
    ("eth", 'ð'),
    ("thorn", 'þ'),
    ("euro", '€'),
];
const ACCENTS: [(&str, char); 8] = [
    ("grave", '\u{300}'),
    ("acute", '\u{301}'),
    ("circ", '\u{302}'),
    ("tilde", '\u{303}'),
    ("uml", '\u{308}'),
    ("ring", '\u{30a}'),
    ("caron", '\u{30c}'),
    ("cedil", '\u{327}'),
];

/// The properties of a vCard that no person writes.
const FOR_MACHINES: &str = "BEGIN CLIENTPIDMAP END KEY KIND LOGO PHOTO PRODID REV SOUND UID VERSION";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known.eq_ignore_ascii_case(name))
}

/// The text without tags, comments, scripts and styles, and with its character references resolved.
pub(super) fn html_text(html: &str) -> String {
    let (mut text, mut rest): (String, &str) = (String::new(), html);
    while let Some(at) = rest.find(['<', '&']) {
        text.push_str(&rest[..at]);
        let (sign, after): (&str, &str) = rest[at..].split_at(1);
        let markup: Option<&str> = if sign == "<" { tag(after, &mut text) } else { reference(after, &mut text) };
        rest = markup.unwrap_or_else(|| {
            text.push_str(sign);
            after
        });
    }
    text + rest
}

/// Passes over the markup after a `<`, if it is any, and gives what follows.
fn tag<'a>(source: &'a str, text: &mut String) -> Option<&'a str> {
    if let Some(comment) = source.strip_prefix("!--") {
        return Some(comment.split_once("-->").map_or("", |(_, rest)| rest));
    }
    if !source.starts_with(|first: char| first.is_ascii_alphabetic() || matches!(first, '/' | '!' | '?')) {
        return None;
    }
    let name: &str = source.trim_start_matches('/').split(|next: char| !next.is_ascii_alphanumeric()).next()?;
    if !is_among(INLINE, name) {
        text.push(' ');
    }
    let rest: &str = split_unquoted(source, '>').map_or("", |(_, rest)| rest);
    if source.starts_with('/') || !is_among("script style", name) {
        return Some(rest);
    }
    let closes = |at: &usize| rest.get(at + 2..at + 2 + name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name));
    Some(rest.match_indices("</").map(|(at, _)| at).find(closes).map_or("", |at| &rest[at..]))
}

/// Resolves the reference after a `&`, if it is one, and gives what follows. An unknown one is a space.
fn reference<'a>(source: &'a str, text: &mut String) -> Option<&'a str> {
    let (name, rest): (&str, &str) =
        source.split_at(source.find(|next: char| !next.is_ascii_alphanumeric() && next != '#')?);
    let (rest, (first, accent)): (&str, (&str, &str)) = (rest.strip_prefix(';')?, name.split_at_checked(1)?);
    let look_up = |table: &[(&str, char)], name: &str| {
        table.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, character)| character)
    };
    let character: Option<char> = if let Some(number) = name.strip_prefix('#') {
        let (digits, radix): (&str, u32) = number.strip_prefix(['x', 'X']).map_or((number, 10), |digits| (digits, 16));
        u32::from_str_radix(digits, radix).ok().and_then(char::from_u32)
    } else {
        look_up(&NAMED, name).or_else(|| look_up(&ACCENTS, accent).inspect(|_| text.push_str(first)))
    };
    // A soft hyphen is not seen.
    text.extend(Some(character.unwrap_or(' ')).filter(|&character| character != '\u{ad}'));
    Some(rest)
}

/// Splits at the first `end` that is not in a quoted value.
fn split_unquoted(text: &str, end: char) -> Option<(&str, &str)> {
    let (mut quote, mut previous): (Option<char>, char) = (None, ' ');
    text.split_once(|next: char| {
        match quote {
            None if previous == '=' && matches!(next, '"' | '\'') => quote = Some(next),
            Some(open) if open == next => quote = None,
            _ => {}
        }
        previous = next;
        quote.is_none() && next == end
    })
}

pub(super) fn is_vcard(text: &str) -> bool {
    text.get(..11).is_some_and(|start| start.eq_ignore_ascii_case("BEGIN:VCARD"))
}

/// The values of a vCard's properties. RFC 6350 section 3, and the quoted-printable values of version 2.1.
pub(super) fn vcard_values(card: &str) -> Vec<String> {
    let unfolded: String = card.replace("\r\n", "\n").replace("\n ", "").replace("\n\t", "");
    let (mut lines, mut values) = (unfolded.lines(), Vec::<String>::new());
    while let Some(line) = lines.next() {
        let (head, value): (&str, &str) = split_unquoted(line, ':').unwrap_or(("", line));
        let mut value: String = value.to_owned();
        if head.to_ascii_uppercase().contains("QUOTED-PRINTABLE") {
            while value.ends_with('=') {
                value.pop();
                value.push_str(lines.next().unwrap_or_default());
            }
            value = percent_decode_str(&value.replace('%', "%25").replace('=', "%")).decode_utf8_lossy().into_owned();
        }
        let name: &str = head.split(';').next().and_then(|name| name.rsplit('.').next()).unwrap_or_default();
        if !is_among(FOR_MACHINES, name) {
            let unescape = |piece: &str| piece.replace("\\n", "\n").replace("\\N", "\n").replace('\\', "");
            values.push(Vec::from_iter(value.split("\\\\").map(unescape)).join("\\"));
        }
    }
    values
}
