//! A type from an API that omarest does not have, declared with the public API alone.

use omarest_common::codec::{Choice, Element, Extensions, ListStyle, Namespace, ReadOptions, WriteOptions};
use omarest_common::{Address, AnyUri, CallbackReference, ChargingInformation, Document, Format};

const SMS: Namespace = Namespace::new("sms", "urn:oma:xml:rest:netapi:sms:1");

#[derive(Clone, Debug, PartialEq, Element)]
#[oma(root = "outboundSMSMessageRequest", namespace = SMS)]
struct SmsRequest {
    #[oma(min = 1)]
    address: Vec<Address>,
    sender_address: Address,
    charging: Option<ChargingInformation>,
    receipt_request: Option<CallbackReference>,
    #[oma(choice)]
    content: Content,
    #[oma(name = "resourceURL")]
    resource_url: Option<AnyUri>,
    extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Choice)]
enum Content {
    #[oma(name = "outboundSMSTextMessage")]
    Text(Message),
    #[oma(name = "outboundSMSBinaryMessage")]
    Binary(Message),
}

#[derive(Clone, Debug, PartialEq, Element)]
struct Message {
    message: String,
    extensions: Extensions,
}

fn request() -> SmsRequest {
    SmsRequest::new(["tel:+19585550101"], "short:4711", Content::Text(Message::new("Gate 4 & 5")))
        .with_receipt_request(CallbackReference::new("https://example.com/receipts"))
}

#[test]
fn it_is_written_as_its_schema_says() {
    assert_eq!(
        request().to_xml().unwrap(),
        r#"<?xml version="1.0" encoding="UTF-8"?><sms:outboundSMSMessageRequest xmlns:sms="urn:oma:xml:rest:netapi:sms:1">"#.to_owned()
            + "<address>tel:+19585550101</address><senderAddress>short:4711</senderAddress>"
            + "<receiptRequest><notifyURL>https://example.com/receipts</notifyURL></receiptRequest>"
            + "<outboundSMSTextMessage><message>Gate 4 &amp; 5</message></outboundSMSTextMessage></sms:outboundSMSMessageRequest>"
    );
}

#[test]
fn it_survives_every_format() {
    let mut request = request().with_charging(ChargingInformation::new(["One text"]).with_amount(1));
    request.content = Content::Binary(Message::new("AAEC"));
    let json = WriteOptions::new(Format::Json);
    for options in [WriteOptions::new(Format::Xml), json, json.with_lists(ListStyle::General)] {
        let text = options.write(&request).unwrap();
        assert_eq!(ReadOptions::new().with_strict(true).read(text).as_ref(), Ok(&request));
    }
}
