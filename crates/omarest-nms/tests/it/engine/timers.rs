use std::time::Duration;

use super::*;

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

fn of(context: &str) -> Object {
    in_folder("/s").with_attribute("Message-Context", context)
}

#[test]
fn objects_expire_on_time_under_a_policy_that_came_after_them() {
    let mut host = Host::new();
    host.call(CreateObjects::new(alice(), vec![in_folder(""); 100]));
    host.now = at(10);
    let young: String = host.add(in_folder(""));
    host.subscribe(NmsSubscription::new(callback()));
    host.engine = host.engine.with_policy(Policy::new().with_object_lifetime(seconds(100)));
    assert_eq!(host.advance().next, Some(at(100)));

    host.now = at(100);
    assert_eq!(host.events(), Vec::from_iter((2..102).map(|number| format!("expiredObject o{number}"))));
    assert_eq!((host.advance().next, host.has(&young)), (Some(at(110)), true));
}

#[test]
fn a_guarded_object_expires_once_it_is_free_and_keeps_no_timer_busy() {
    let mut host = Host::over(MemoryStore::new(), Policy::new().with_object_lifetime(seconds(100)));
    let [info, state] = ["session-info-message", "group-state-message"].map(|context| host.add(of(context)));
    host.now = at(90);
    let message: String = host.add(of("chat-message"));
    host.now = at(100);
    assert_eq!((host.advance().next, host.has(&info), host.has(&state)), (Some(at(190)), true, true));

    host.add(of("group-state-message"));
    host.drain();
    assert_eq!((host.has(&info), host.has(&state)), (true, false));
    host.call(DeleteObject::new(alice(), message));
    host.drain();
    assert!(!host.has(&info));
}

#[test]
fn a_deletion_is_remembered_for_its_retention_and_then_brings_a_reset() {
    let mut host = Host::over(MemoryStore::new(), Policy::new().with_deletion_retention(seconds(10)));
    let id: String = host.add(in_folder(""));
    let granted: NmsSubscription = host.subscribe(NmsSubscription::new(callback()));
    host.call(DeleteObject::new(alice(), id));
    let update = NmsSubscriptionUpdate::new().with_restart_token(granted.restart_token.unwrap());
    let replay = UpdateSubscription::new(alice(), last_segment(granted.resource_url.unwrap()), update);
    for (second, expected) in [(10, "deletedObject o2"), (11, "resetBox")] {
        host.now = at(second);
        host.drain();
        host.call(replay.clone());
        assert_eq!(host.events(), [expected]);
    }
}

#[test]
fn in_time_nothing_is_left_of_what_came_and_went() {
    let (mut host, mut unused) = (Host::new(), Host::new());
    unused.folder_at("");
    host.subscribe(NmsSubscription::new(callback()));
    let message: Object = of("chat-message").with_correlation_id("m").with_attribute("Contribution-ID", "k");
    host.call(CreateObjects::new(alice(), vec![(message, Part::plain_text("x")); 50]));
    host.add(of("group-state-message").with_attribute("Contribution-ID", "k"));
    host.add(of("imdn-message").with_attribute("DispositionOriginalMessageID", "m"));
    let folder: String = last_segment(host.folder_at("/s"));
    host.call(DeleteFolder::new(alice(), folder));

    host.now = at(31 * 86_400);
    host.drain();
    // The timer for expiry stays, since this policy never runs it.
    let keys = |host: &Host| Vec::from_iter(host.store.rows().into_iter().map(|(key, _)| key));
    let mut left = keys(&host);
    left.retain(|key| !key.starts_with(b"nms.timer\0\0"));
    assert_eq!((left, host.advance().next), (keys(&unused), None));
}
