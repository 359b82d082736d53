//! Room in memory, of which no one user can take all.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::lock;

/// The budget counts in these.
const UNIT: usize = 1 << 10;
/// One user has this part of the budget, or else one larger body.
const PARTS: u32 = 4;

pub(crate) struct Budget {
    all: Arc<Semaphore>,
    units: u32,
    users: Mutex<HashMap<String, Weak<Semaphore>>>,
}

/// It goes back when it is dropped.
pub(crate) struct Share {
    of_all: OwnedSemaphorePermit,
    _of_user: Option<OwnedSemaphorePermit>,
}

impl Budget {
    pub(crate) fn new(bytes: usize) -> Self {
        let units: u32 = bytes.div_ceil(UNIT).try_into().unwrap_or(u32::MAX);
        Self { all: Arc::new(Semaphore::new(units as usize)), units, users: Mutex::default() }
    }

    /// Waits its turn.
    pub(crate) async fn take(&self, user: Option<&str>, bytes: usize) -> Option<Share> {
        let of_user: Option<OwnedSemaphorePermit> = match self.part(user, bytes) {
            Some((part, units)) => Some(part.acquire_many_owned(units).await.ok()?),
            None => None,
        };
        Some(Share {
            of_all: Arc::clone(&self.all).acquire_many_owned(self.units(bytes)).await.ok()?,
            _of_user: of_user,
        })
    }

    pub(crate) fn try_take(&self, user: Option<&str>, bytes: usize) -> Option<Share> {
        let of_user =
            self.part(user, bytes).map(|(part, units)| part.try_acquire_many_owned(units)).transpose().ok()?;
        Some(Share { of_all: Arc::clone(&self.all).try_acquire_many_owned(self.units(bytes)).ok()?, _of_user: of_user })
    }

    pub(crate) fn covers(&self, share: &Share, bytes: usize) -> bool {
        share.of_all.num_permits() >= self.units(bytes) as usize
    }

    /// A body larger than the whole budget takes all of it.
    fn units(&self, bytes: usize) -> u32 {
        bytes.div_ceil(UNIT).try_into().unwrap_or(u32::MAX).min(self.units)
    }

    /// A user's part, and how much of it these bytes take.
    fn part(&self, user: Option<&str>, bytes: usize) -> Option<(Arc<Semaphore>, u32)> {
        let (user, size, mut users) = (user?, self.units.div_ceil(PARTS), lock(&self.users));
        let part: Arc<Semaphore> = users.get(user).and_then(Weak::upgrade).unwrap_or_else(|| {
            let part: Arc<Semaphore> = Arc::new(Semaphore::new(size as usize));
            users.retain(|_, part| part.strong_count() > 0);
            users.insert(user.to_owned(), Arc::downgrade(&part));
            part
        });
        Some((part, self.units(bytes).min(size)))
    }
}
