use std::collections::HashSet;

use omarest_common::codec::{Element, Extensions, Namespace, ReadOptions};
use omarest_common::exceptions::{self, ACCESS_DENIED, INVALID_INPUT};
use omarest_common::*;

const TEST: Namespace = Namespace::new("test", "urn:example:test:1");

#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "holder", namespace = TEST)]
pub(crate) struct Holder {
    pub charging: Option<ChargingInformation>,
    pub title: Option<LanguageString>,
    pub period: Option<TimeMetric>,
    pub status: Option<RetrievalStatus>,
    pub callback: Option<CallbackReference>,
    pub reason: Option<ServiceError>,
    pub failure: Option<RequestError>,
    pub extensions: Extensions,
}

fn details(text: &str, variables: &[&str]) -> ExceptionDetails {
    ExceptionDetails::new("SVC9", text).with_variables(variables.iter().copied())
}

#[test]
fn placeholders_are_filled_in_one_pass() {
    let ten = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"];
    for (text, variables, message) in [
        ("%2 then %1, %1", &["a", "b"][..], "b then a, a"),
        ("%10 %1", &ten, "j a"),
        ("%10 %2 %0", &["a"], "%10 %2 %0"),
        ("%1 %2", &["%2", "%1"], "%2 %1"),
        ("100% %%1 é% %99999999999999999999999", &["a"], "100% %a é% %99999999999999999999999"),
    ] {
        assert_eq!(details(text, variables).message(), message);
    }
}

#[test]
fn a_message_of_64_kib_repeats_no_variable() {
    let message = |length: usize| details("%1%1%2", &[&"x".repeat(length), "y"]).message();
    assert_eq!(message(65_535), "x".repeat(2 * 65_535) + "y");
    assert_eq!(message(65_536), "x".repeat(65_536) + "%1y");
}

#[test]
fn a_wrapped_error_is_unwrapped_only_if_that_is_cheap_and_loses_nothing() {
    let is_unwrapped = |content: &str| {
        let xml = format!("<requestError><requestError>{content}</requestError></requestError>");
        let error = RequestError::from_xml(xml).unwrap();
        assert_eq!(RequestError::from_xml(error.to_xml().unwrap()), Ok(error.clone()));
        error.details().is_some()
    };
    let exception = |text: &str| format!("<policyException><text>{text}</text></policyException>");
    let framing: usize = r#"{"requestError":{"policyException":{"text":""}}}"#.len();
    assert!(is_unwrapped(&exception(&"x".repeat(65_536 - framing))));
    assert!(!is_unwrapped(&exception(&"x".repeat(65_537 - framing))));
    assert!(is_unwrapped(&exception("x<y xmlns='u' a='1'>t<z/>u</y>")));
    assert!(!is_unwrapped(&(exception("x") + "stray")));
    assert!(!is_unwrapped("<policyException a='1'>stray</policyException>"));
    assert!(!is_unwrapped(&format!("<requestError>{}</requestError>", exception("x"))));
}

#[test]
fn a_peers_text_cannot_forge_a_line_in_a_log() {
    const FORGED: &str = "a\r\n\u{1B}[2J\u{202E}b";
    let details = ExceptionDetails::new(FORGED, format!("{FORGED}%1")).with_variables([FORGED; 2]);
    assert_eq!(details.message(), FORGED.repeat(2));
    let unknown = RequestError::new(Exception::Other(codec::Node::new(FORGED)));
    for (shown, count) in
        [(details.to_string(), 4), (unknown.to_string(), 1), (Refusal::see_other(FORGED).to_string(), 1)]
    {
        assert_eq!(shown.matches(r"a\r\n\u{1b}[2J\u{202e}b").count(), count);
    }
}

#[test]
fn display_loses_no_variable() {
    assert_eq!(details("Part %0", &["state"]).to_string(), "SVC9: Part %0 (state)");
    let error = RequestError::from_json(
        r#"{"requestError": {"policyException": {"exceptionId": "POL1000", "variables": "no credit"}}}"#,
    );
    assert_eq!(error.unwrap().to_string(), "POL1000 (no credit)");
}

#[test]
fn an_exception_of_an_unknown_kind_is_kept() {
    let json = r#"{"requestError":{"GeneralException":{"messageId":"X1"}}}"#;
    let error = RequestError::from_json(json).unwrap();
    assert!(error.to_string().contains("GeneralException"));
    assert_eq!(error.to_json(), json);
}

#[test]
fn an_embedded_request_error_is_read_with_or_without_its_root() {
    let error = INVALID_INPUT.error(["x"]);
    for failure in [serde_json::to_string(&error).unwrap(), error.to_json()] {
        let holder = Holder::from_json(format!(r#"{{"holder": {{"failure": {failure}}}}}"#)).unwrap();
        assert_eq!(holder.failure.as_ref(), Some(&error));
    }
}

#[test]
fn the_id_chooses_the_branch_on_writing_but_not_on_matching() {
    assert!(matches!(INVALID_INPUT.error(["x"]).exception, Exception::Service(_)));
    assert!(matches!(ACCESS_DENIED.error([]).exception, Exception::Policy(_)));
    let error = RequestError::new(Exception::Policy(ExceptionDetails::new(" svc0002 ", "other words")));
    assert!(error.is(&INVALID_INPUT) && !error.is(&ACCESS_DENIED));
}

#[test]
fn the_catalogue_holds_each_registered_id_once() {
    let ranges = [("SVC", 1..=8), ("SVC", 2000..=2008), ("POL", 1..=13), ("POL", 2000..=2008)];
    let registered: HashSet<String> =
        ranges.into_iter().flat_map(|(prefix, range)| range.map(move |n| format!("{prefix}{n:04}"))).collect();
    assert_eq!(exceptions::ALL.len(), registered.len());
    for id in &registered {
        let kind = exceptions::find(id).unwrap();
        assert!(kind.status().is_client_error() || kind.status().is_server_error(), "{id}");
    }
    assert_eq!(exceptions::find("SVC3000"), None);
}

#[test]
fn links_are_found_whatever_the_case_and_padding_of_rel() {
    let error = RequestError::from_xml(
        r#"<requestError><link rel=" Folder" href="/1"/><link rel="object" href="/2"/>
           <link rel="FOLDER" href=" /3 "/><serviceException/></requestError>"#,
    )
    .unwrap();
    let found: Vec<&str> = error.link.all_by_rel("folder ").map(|link| link.href.as_str()).collect();
    assert_eq!(found, ["/1", "/3"]);
    assert_eq!(error.link.href("Object"), Some(&"/2".into()));
    assert_eq!(error.link.by_rel("fold"), None);
}

#[test]
fn both_common_namespaces_are_strictly_valid() {
    for uri in ["urn:oma:xml:rest:netapi:common:1", "urn:oma:xml:rest:common:1"] {
        let xml =
            format!(r#"<c:resourceReference xmlns:c="{uri}"><resourceURL>/1</resourceURL></c:resourceReference>"#);
        let read: AnyDocument = ReadOptions::new().with_strict(true).read(xml).unwrap();
        assert_eq!(read, ResourceReference::new("/1").into());
    }
}

#[test]
fn the_embedded_types_have_their_wire_names_and_lose_no_digit() {
    let members = concat!(
        "<charging><description>Game</description><currency>EUR</currency>",
        "<amount>12345678901234567890.100000000000000000010</amount><code>c</code></charging>",
        r#"<title xml:lang="fr">Jeu</title><period><metric>Week</metric><units>2</units></period>"#,
        "<status>NotRetrieved</status><callback><notifyURL>/n</notifyURL>",
        "<callbackData>d</callbackData><notificationFormat>JSON</notificationFormat></callback>",
    );
    let xml = format!(r#"<t:holder xmlns:t="urn:example:test:1">{members}</t:holder>"#);
    let holder: Holder = ReadOptions::new().with_strict(true).read(xml).unwrap();
    assert_eq!(holder.title, Some(LanguageString::new("Jeu").with_lang("fr")));
    assert_eq!(holder.period, Some(TimeMetric::new(TimeMetrics::Week, 2)));
    assert!(Holder::from_json(holder.to_json()).unwrap().to_xml().unwrap().contains(members));
}

#[test]
fn stored_state_of_another_version_is_refused() {
    assert_eq!(serde_json::to_string(&StateVersion).unwrap(), "1");
    assert_eq!(serde_json::from_str::<StateVersion>("1").unwrap(), StateVersion);
    let error = serde_json::from_str::<StateVersion>("2").unwrap_err();
    assert!(error.to_string().contains("version 2"), "{error}");
}

#[test]
fn errors_can_cross_threads() {
    fn error<E: std::error::Error + Send + Sync + 'static>() -> usize {
        size_of::<E>()
    }
    assert_eq!(error::<Refusal>(), size_of::<usize>());
    assert_eq!(error::<ResponseError>(), size_of::<usize>());
    let sizes = [error::<WriteError>(), error::<BodyError>(), error::<UrlError>(), error::<AddressError>()];
    assert!(sizes.iter().all(|size| *size < 128), "{sizes:?}");
}
