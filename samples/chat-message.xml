<?xml version="1.0" encoding="UTF-8"?>
<chat:chatMessageNotification xmlns:chat="urn:oma:xml:rest:netapi:chat:1">
  <callbackData>depot-12</callbackData>
  <link rel="MessageStatusReport" href="https://example.com/chat/v1/tel%3A%2B19585550100/oneToOne/tel%3A%2B19585550101/adhoc/messages/m815/status"/>
  <senderAddress>tel:+19585550101</senderAddress>
  <chatMessage>
    <text>Trailer 7 is at the gate. Loading &amp; papers done.</text>
    <reportRequest>Displayed</reportRequest>
  </chatMessage>
  <dateTime>2026-03-02T14:30:00+01:00</dateTime>
</chat:chatMessageNotification>
