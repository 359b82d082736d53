#!/usr/bin/env python3
"""Has other people's tools judge docs/schemas, and omarest-server against the OpenAPI that it serves.

usage: .ci/schemas.py [documents] [server] [--OPTION=VALUE for schemathesis]...

It needs xmllint, ../shared, and `cargo build --bins --examples` or `cargo test`. schemathesis loads it for its hooks.
"""

import copy
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import threading
import urllib.request
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

ROOT: Path = Path(__file__).absolute().parent.parent
SCHEMAS, SHARED, BUILT = ROOT / "docs/schemas", ROOT.parent / "shared", ROOT / "target/debug"
VENV: Path = ROOT / "target/schemas-venv"
XSD: str = "{http://www.w3.org/2001/XMLSchema}"
GENERATED, CHANGED, SEED, EXAMPLES = 1000, 400, 18, 15
USERS: list[str] = ["tel:+19585550100", "tel:+19585550101", "tel:+19585550102"]
SPARE_USERS: list[str] = [user + "0" for user in USERS]
DIRECT: urllib.request.OpenerDirector = urllib.request.build_opener(urllib.request.ProxyHandler({}))

Judge = Callable[[list[str]], list[bool]]
Change = tuple[str, str]


def install() -> None:
    """Goes on inside a virtual environment that has the pinned tools."""
    pins, stamp = ROOT / ".ci/requirements.txt", VENV / "installed"
    if not stamp.exists() or stamp.read_text() != pins.read_text():
        subprocess.run([sys.executable, "-m", "venv", "--clear", VENV], check=True)
        subprocess.run([VENV / "bin/python", "-m", "pip", "install", "--quiet", "-r", pins], check=True)
        stamp.write_text(pins.read_text())
    if Path(sys.prefix).resolve() != VENV.resolve():
        os.execv(VENV / "bin/python", [str(VENV / "bin/python"), *sys.argv])


def expect(what: str, texts: list[str], verdicts: list[bool], wanted: bool | list[bool], least: int = 1) -> None:
    wishes: list[bool] = wanted if isinstance(wanted, list) else [wanted] * len(texts)
    wrong: list[str] = [text for text, verdict, wish in zip(texts, verdicts, wishes, strict=True) if verdict != wish]
    if wrong or len(texts) < least:
        sys.exit(f"FAILED {what}: {len(wrong)} of {len(texts)}\n" + "\n".join(sorted(wrong, key=len)[:4]))
    print(f"{what}: {len(texts)}", flush=True)


def run_on(texts: list[str], *command: str | Path) -> subprocess.CompletedProcess[str]:
    """Runs a command on files that are named by their index."""
    environment: dict[str, str] = os.environ | {"XML_CATALOG_FILES": str(SHARED / "xsd/catalog.xml")}
    with tempfile.TemporaryDirectory() as folder:
        for index, text in enumerate(texts):
            Path(folder, str(index)).write_text(text, encoding="utf-8")
        arguments: list[str | Path] = [*command, *map(str, range(len(texts)))]
        return subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True, errors="replace")


def xmllint(schema: Path) -> Judge:
    def judge(texts: list[str]) -> list[bool]:
        said: str = run_on(texts, "xmllint", "--noout", "--nonet", "--schema", schema).stderr
        verdicts: dict[str, str] = dict(re.findall(r"^(\d+) (validates|fails to validate)$", said, re.M))
        if len(verdicts) != len(texts):
            sys.exit(f"FAILED: xmllint did not judge every document by {schema}\n{said[:2000]}")
        return [verdicts[str(index)] == "validates" for index in range(len(texts))]

    return judge


def jsonschema(api: str, entity: str | None = None) -> Judge:
    from jsonschema import Draft202012Validator

    schema: dict[str, Any] = json.loads((SCHEMAS / f"{api}.schema.json").read_text())
    if entity:
        schema = {"$defs": schema["$defs"], "$ref": f"#/$defs/{entity}"}
    else:
        Draft202012Validator.check_schema(schema)
    validator = Draft202012Validator(schema)
    return lambda texts: [validator.is_valid(json.loads(text)) for text in texts]


def generated(api: str, count: int = GENERATED) -> list[list[str]]:
    lines: bytes = subprocess.check_output([BUILT / "examples/generate", api, str(count)])
    return [json.loads(line) for line in lines.splitlines()]


def xml_changes(text: str, chance: random.Random) -> Iterator[Change]:
    """The document with one member left out, with one doubled, and with one of another type."""
    for kind in ["missing", "doubled", "mistyped"]:
        root: ET.Element = ET.fromstring(text)
        places: list[tuple[ET.Element, ET.Element]] = [(parent, child) for parent in root.iter() for child in parent]
        if not places:
            return
        parent, child = chance.choice(places)
        if kind == "missing" and child.attrib and not len(child):
            del child.attrib[chance.choice(list(child.attrib))]
        elif kind == "missing":
            parent.remove(child)
        elif kind == "doubled":
            parent.insert(list(parent).index(child), copy.deepcopy(child))
        else:
            child.text = "neither"
        # ElementTree drops the prefix that an xsi:type names.
        declared: str = "".join(re.findall(r' xmlns:nc="[^"]*"', text)[:1])
        yield kind, re.sub(r"^<[^ />]+", lambda tag: tag[0] + declared, ET.tostring(root, "unicode"))


def json_changes(text: str, chance: random.Random) -> Iterator[Change]:
    """As `xml_changes`. A doubled member is an array, since a validator never sees a repeated key."""

    def places(value: Any) -> Iterator[tuple[dict[str, Any], str]]:
        if isinstance(value, dict):
            yield from ((value, key) for key in value)
            value = list(value.values())
        for inner in value if isinstance(value, list) else []:
            yield from places(inner)

    for kind in ["missing", "doubled", "mistyped"]:
        root: Any = json.loads(text)
        parent, key = chance.choice(list(places(root)))
        if kind == "missing":
            del parent[key]
        else:
            parent[key] = [parent[key]] * 2 if kind == "doubled" else chance.choice(["neither", 1.5, True])
        yield kind, json.dumps(root)


def check_changes(what: str, judge: Judge, batches: list[Change], *options: str, least: int = 20) -> None:
    """Not every change is a fault, so the command's strict reading says which are."""
    texts: list[str] = [text for _, text in batches]
    reports: list[dict[str, Any]] = json.loads(run_on(texts, BUILT / "omarest", "check", "--json", *options).stdout)
    # An empty value that reading takes for absent is valid, and no schema says which members go together.
    is_fault = lambda it: it["error"] or {found["kind"] for found in it["deviations"]} - {"Null", "Constraint"}
    for kind in ["missing", "doubled", "mistyped"]:
        faulty: list[str] = [text for (own, text), it in zip(batches, reports) if own == kind and is_fault(it)]
        expect(f"{what}, refused with a {kind} member", faulty, judge(faulty) if faulty else [], False, least)
    fine: list[str] = [text for text, report in zip(texts, reports) if report["ok"]]
    expect(f"{what}, accepted with a harmless change", fine, judge(fine) if fine else [], True, least)


def strict_corpus(api: str) -> tuple[list[str], list[str]]:
    """An API's strict documents: those in XML, and those in JSON with the expected JSON of all."""
    xml, others = [], []
    for group in [api] + ["edge"] * (api == "chat"):
        for case in json.loads((SHARED / "corpus" / group / "cases.json").read_text()):
            if case.get("strict"):
                text: str = (SHARED / "corpus" / group / case["file"]).read_text(encoding="utf-8")
                (xml if case["file"].endswith(".xml") else others).append(text)
                others += [json.dumps(case["expect"])] if "expect" in case else []
    return xml, others


def check_oma(api: str) -> None:
    by_xsd, by_json, chance = xmllint(SCHEMAS / f"{api}.xsd"), jsonschema(api), random.Random(SEED)
    values: list[list[str]] = generated(api) + generated("common", 30)
    for name, judge, corpus, texts, changes in [
        ("XML", by_xsd, strict_corpus(api)[0], [it[0] for it in values], xml_changes),
        ("JSON", by_json, strict_corpus(api)[1], [it[1] for it in values], json_changes),
    ]:
        expect(f"{api} {name}, strict corpus accepted", corpus, judge(corpus), True)
        expect(f"{api} {name}, generated accepted", texts, judge(texts), True, GENERATED)
        check_changes(f"{api} {name}", judge, [it for text in texts[:CHANGED] for it in changes(text, chance)])
    styled: list[str] = [text for it in values[:CHANGED] for text in it[2:]]
    expect(f"{api} JSON, other styles accepted", styled, by_json(styled), True)


def check_instantcmr() -> None:
    values, chance = generated("instantcmr"), random.Random(SEED)
    texts: list[str] = [text for _, text in values]
    expect("instantcmr, generated accepted", texts, jsonschema("instantcmr")(texts), True, GENERATED)
    for entity in sorted({name for name, _ in values}):
        judge: Judge = jsonschema("instantcmr", entity)
        cases: list[dict[str, Any]] = json.loads((SHARED / "corpus/instantcmr/cases.json").read_text())
        cases = [case for case in cases if case.get("args") == ["--as", entity]]
        corpus: list[str] = [(SHARED / "corpus/instantcmr" / case["file"]).read_text() for case in cases]
        own: list[str] = [text for name, text in values if name == entity]
        wanted: list[bool] = ["reject" not in case for case in cases] + [True] * len(own)
        expect(f"instantcmr {entity}, corpus and generated judged rightly", corpus + own, judge(corpus + own), wanted)
        if entity in ["roomeu", "posted"]:
            changes: list[Change] = [it for text in own for it in json_changes(text, chance)]
            check_changes(f"instantcmr {entity}", judge, changes, "--as", entity, least=5)


def contents(schema: Path) -> dict[str, dict[str, str]]:
    """Each type's members with their types, or its values. The roots are the members of `(root)`."""
    top: ET.Element = ET.parse(schema).getroot()
    named = lambda nodes: {it.get("name") or it.get("value"): it.get("type", "").split(":")[-1] for it in nodes}
    types = {it.attrib["name"]: it for it in top if it.tag.endswith("Type")}
    inner = lambda it: [*it.iter(f"{XSD}element"), *it.iter(f"{XSD}enumeration")]
    return {"(root)": named(top.findall(f"{XSD}element"))} | {name: named(inner(it)) for name, it in types.items()}


def check_against_oma() -> None:
    """Without the later members, which the conformance page lists, the two NMS schemas give the same verdicts."""
    ours, theirs = contents(SCHEMAS / "nms.xsd"), contents(SHARED / "xsd/nms.xsd")
    later: set[tuple[str, str]] = set()
    pairs: list[tuple[str, str]] = [("(root)", "(root)")]
    for own, other in pairs:
        mine, others = ours.get(own, {}), theirs.get(other, {})
        later |= {(own, member) for member in mine.keys() - others.keys()}
        if lacking := others.keys() - mine.keys():
            sys.exit(f"FAILED: our {own} lacks OMA's {lacking}")
        pairs += [pair for member in mine if member in others and (pair := (mine[member], others[member])) not in pairs]
    section: str = (ROOT / "docs/conformance/nms.md").read_text().split("## The schema")[1].split("\n## ")[0]
    rows: list[list[str]] = [re.findall("`(.*?)`", line) for line in section.splitlines() if line.startswith("| `")]
    if later != (listed := {(row[0], member) for row in rows for member in row[1:]}):
        sys.exit(f"FAILED: docs/conformance/nms.md lacks {later - listed}, and wrongly has {listed - later}")

    def strip(element: ET.Element, kind: str) -> ET.Element:
        for child in list(element):
            if (kind, child.tag) in later:
                element.remove(child)
            else:
                strip(child, ours.get(kind, {}).get(child.tag, ""))
        if (kind, element.text) in later:
            element.text = next(value for value in ours[kind] if (kind, value) not in later)
        return element

    by_ours, by_theirs, chance = xmllint(SCHEMAS / "nms.xsd"), xmllint(SHARED / "xsd/nms.xsd"), random.Random(SEED)
    earlier, with_later = [], []
    for text, *_ in generated("nms"):
        name: str = (root := ET.fromstring(text)).tag.split("}")[1]
        whole: str = ET.tostring(root, "unicode")
        stripped: str = "" if ("(root)", name) in later else ET.tostring(strip(root, ours["(root)"][name]), "unicode")
        earlier += [stripped] if stripped else []
        with_later += [text] if stripped != whole else []
    expect("OMA's nms.xsd, accepted without later members", earlier, by_theirs(earlier), True, 500)
    expect("OMA's nms.xsd, refused with later members", with_later, by_theirs(with_later), False, 100)
    changed: list[str] = [text for it in earlier for _, text in xml_changes(it, chance)]
    expect("OMA's nms.xsd, same verdict as ours after a change", changed, by_theirs(changed), by_ours(changed), 1000)


def check_documents() -> None:
    from openapi_spec_validator import validate

    for path in sorted(SCHEMAS.glob("*.openapi.json")):
        validate(json.loads(path.read_text()))
        print(f"{path.name} is valid", flush=True)
    for api in ["chat", "nms", "channel"]:
        check_oma(api)
    check_instantcmr()
    check_against_oma()


class Subscriber(BaseHTTPRequestHandler):
    """Takes every notification, so that the server has no other address to call."""

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_: Any) -> None:
        pass


def furnish(root: str, callback: str, users: list[str]) -> list[str]:
    """Makes one resource of each kind, since a random id is never found, and gives their paths."""
    made: list[str] = []

    def post(path: str, body: dict[str, Any], payload: str = "") -> str:
        text, kind = json.dumps(body), "application/json"
        if payload:
            text = f"--b\n\n{text}\n--b\nContent-Type: text/plain\n\n{payload}\n--b--"
            kind = "multipart/form-data; boundary=b"
        request = urllib.request.Request(root + path, text.encode(), {"Content-Type": kind})
        made.append(urlsplit(DIRECT.open(request).headers["Location"]).path)
        return made[-1]

    (alice, bob, carol), reference = [quote(it) for it in users], {"callbackReference": {"notifyURL": callback}}
    for user in [alice, bob, carol]:
        post(f"/chat/v1/{user}/subscriptions", {"chatNotificationSubscription": reference})
    session: dict[str, str] = {"originatorAddress": users[0], "tParticipantAddress": users[1]}
    post(f"/chat/v1/{alice}/oneToOne/{bob}", {"chatSessionInformation": session})
    post(f"/chat/v1/{alice}/oneToOne/{carol}/adhoc/messages", {"chatMessage": {"text": "Hi"}})
    people: list[dict[str, Any]] = [{"address": users[0], "isOriginator": True}, {"address": users[1]}]
    group: str = post(f"/chat/v1/{alice}/group", {"groupChatSessionInformation": {"participant": people}})
    post(f"{group}/participants", {"participantInformation": {"address": users[2]}})
    post(f"{group}/messages", {"chatMessage": {"text": "Hi"}})
    post(f"/nms/v1/base/{alice}/subscriptions", {"nmsSubscription": reference})
    post(f"/nms/v1/base/{alice}/folders", {"folder": {"parentFolderPath": "", "attributes": {}, "name": "a"}})
    post(f"/nms/v1/base/{alice}/objects", {"object": {"attributes": {}, "flags": {}}}, "Hi")
    post(f"/notificationchannel/v1/{alice}/channels", {"notificationChannel": {"channelType": "LongPolling"}})
    room: bytes = json.dumps({"ouxtid": "depot", "rgboma": [{"userxtid": "ada", "fMuted": False}]}).encode()
    headers: dict[str, str] = {"Content-Type": "application/json", "If-None-Match": "*"}
    DIRECT.open(urllib.request.Request(f"{root}/v3/igr/room/acme/{alice}", room, headers, method="PUT"))
    return made + [f"/v3/igr/room/acme/{alice}/user/ada/{kind}/0" for kind in ["sr", "rr"]]


def add_hooks(callback: str, paths: list[str], spare: list[str], log: str) -> None:
    """Points most requests at resources that exist, and every callback at our own subscriber."""
    import schemathesis

    chance: random.Random = random.Random(SEED)

    stored: list[str] = [path for path in paths if re.search("/(objects|folders)/", path)]
    real: dict[str, list[str]] = {"address": USERS, "originatorAddress": USERS[:1], "tParticipantAddress": USERS[1:]}
    real |= {"resourceURL": stored, "parentFolder": stored, "parentFolderPath": ["", "/a"], "userxtid": ["ada"]}
    set_by_server: set[str] = {"resourceURL", "callbackURL", "channelURL", "payloadURL", "payloadPart", "lastModSeq"}

    def redirected(value: Any, is_mended: bool, name: str = "") -> Any:
        """A mended body names what exists, and lacks what a client must not send, so that it is carried out."""
        is_callback: bool = name.lower() == "notifyurl"
        if isinstance(value, dict):
            is_whole: bool = not is_mended or name.endswith(("Reference", "Ref", "Scope"))
            members = [(key, it) for key, it in value.items() if is_whole or key not in set_by_server]
            return {key: redirected(it, is_mended, name if is_callback else str(key)) for key, it in members}
        if isinstance(value, list):
            return [redirected(it, is_mended, name) for it in value]
        if isinstance(value, str) and is_callback:
            return callback
        return chance.choice(real[name]) if is_mended and name in real else value

    def fitting(template: str, path: str) -> dict[str, str]:
        values: dict[str, str] = {}
        for step, segment in zip(template.split("/"), path.split("/")):
            if step.startswith("{"):
                values[step[1:-1]] = unquote(segment)
            elif step != segment:
                break
        return values

    @schemathesis.hook
    def before_call(context: Any, case: Any, **_: Any) -> None:
        case.body = redirected(case.body, chance.random() < 0.8)
        # schemathesis judges only JSON by the schema.
        if chance.random() < 0.6:
            case.headers["Accept"] = "application/json"
        # Deletions go to resources of their own, so that there is something left to ask for.
        is_removal: bool = case.method == "DELETE" or case.path.endswith(("/bulkDelete", "/moveToFolder"))
        if case.path_parameters and chance.random() < 0.85:
            fits: list[dict[str, str]] = [fitting(case.path, path) for path in (spare if is_removal else paths)]
            case.path_parameters.update(chance.choice([it for it in fits if len(it) == max(map(len, fits))]))

    @schemathesis.hook
    def after_call(context: Any, case: Any, response: Any) -> None:
        with open(log, "a") as file:
            print(response.status_code // 100, case.operation.label, file=file)


def check_server() -> None:
    from openapi_spec_validator import validate

    subscriber: ThreadingHTTPServer = ThreadingHTTPServer(("127.0.0.1", 0), Subscriber)
    threading.Thread(target=subscriber.serve_forever, daemon=True).start()
    callback: str = f"http://127.0.0.1:{subscriber.server_port}/"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config").write_text("[channel]\npoll_timeout = 0.05\n[instantcmr]\npoll_timeout = 0.05\n")
        command: list[str | Path] = [BUILT / "omarest-server", "--listen=127.0.0.1:0", "--store=memory"]
        server = subprocess.Popen([*command, "--config=config"], cwd=folder, stdout=subprocess.PIPE, text=True)
        try:
            root: str = server.stdout.readline().split()[-1]
            paths: list[list[str]] = [furnish(root, callback, users) for users in [USERS, SPARE_USERS]]
            hooks: str = json.dumps([callback, *paths, f"{folder}/log"])
            settings: dict[str, str] = {"SCHEMATHESIS_HOOKS": str(ROOT / ".ci/schemas.py"), "OMAREST_HOOKS": hooks}
            checks: list[str] = [f"{it}_conformance" for it in ["status_code", "content_type", "response_schema"]]
            options: list[str] = ["--checks=not_a_server_error," + ",".join(checks), "--phases=fuzzing"]
            options += [f"--seed={SEED}", f"--max-examples={EXAMPLES}"]
            options += ["--max-redirects=0", "--no-shrink", "--suppress-health-check=all", "--generation-database=none"]
            options += [it for it in sys.argv[1:] if it[0] == "-"]
            for path in ["/openapi.json", "/openapi/instantcmr.json"]:
                environment: dict[str, str] = os.environ | settings | {"no_proxy": "*", "PYTHONDONTWRITEBYTECODE": "1"}
                run: list[str | Path] = [VENV / "bin/schemathesis", "run", root + path, "--warnings=off", *options]
                done = subprocess.run(run, cwd=folder, env=environment, capture_output=True, text=True)
                if done.returncode:
                    sys.exit(f"FAILED: schemathesis on {path}\n{done.stdout}{done.stderr}")
            validate(json.load(DIRECT.open(root + "/openapi.json")))
        finally:
            server.kill()
            server.wait()
        lines: list[str] = Path(folder, "log").read_text().splitlines()
    asked, served = {line[2:] for line in lines}, {line[2:] for line in lines if line[0] == "2"}
    classes: dict[str, int] = dict(sorted(Counter(f"{line[0]}xx" for line in lines).items()))
    print(f"schemathesis: {len(lines)} requests {classes}; {len(served)} of {len(asked)} operations got a 2xx")
    if len(served) * 3 < len(asked):
        sys.exit(f"FAILED: too many operations were only ever refused: {sorted(asked - served)}")


if "OMAREST_HOOKS" in os.environ:
    add_hooks(*json.loads(os.environ["OMAREST_HOOKS"]))
elif __name__ == "__main__":
    install()
    parts: dict[str, Callable[[], None]] = {"documents": check_documents, "server": check_server}
    with ThreadPoolExecutor() as pool:
        names: list[str] = [it for it in sys.argv[1:] if it[0] != "-"] or list(parts)
        running: list[Future[None]] = [pool.submit(parts[name]) for name in names]
    for part in running:
        part.result()
