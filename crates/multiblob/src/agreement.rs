//! How ranks come to one decision. Whatever can fail on one rank alone passes through here before the next
//! exchange, so that none waits for a rank that has given up.

use multiblob_ranks::Ranks;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Error;

/// Every rank's `own` value, in the order of the ranks.
pub fn collect<T: Serialize + DeserializeOwned>(ranks: &Ranks, own: T) -> Vec<T> {
    if ranks.count() == 1 {
        return vec![own];
    }
    let own = postcard::to_allocvec(&own).expect("ranks exchange plain data");
    let lengths = ranks.each(own.len());
    let mut bytes = vec![0; lengths.iter().sum()];
    bytes[lengths[..ranks.rank()].iter().sum()..][..own.len()].copy_from_slice(&own);
    ranks.gather(&mut bytes, |rank| lengths[rank]);
    let mut rest = &bytes[..];
    let decode = |&length: &usize| postcard::from_bytes(rest.split_off(..length)?).ok();
    lengths.iter().map(decode).collect::<Option<_>>().expect("all ranks run one program")
}

/// Gives `own` back if every rank succeeded. Otherwise every rank gets the error of the first that failed.
pub fn agree<T>(ranks: &Ranks, own: Result<T, Error>) -> Result<T, Error> {
    vote(ranks, own, false).map(|outcome| outcome.value)
}

/// Agrees on success as [`agree`] does, but gives `None` on every rank if any gave up its work because it was asked to stop.
pub fn unless_stopped<T>(ranks: &Ranks, own: Result<T, Error>) -> Result<Option<T>, Error> {
    let was_stopped = own.as_ref().is_err_and(Error::is_stop);
    let own = if was_stopped { Ok(None) } else { own.map(Some) };
    let Agreed { value, must_stop } = vote(ranks, own, was_stopped)?;
    Ok(value.filter(|_| !must_stop))
}

/// What all ranks have agreed on.
pub struct Agreed<T> {
    /// This rank's own result.
    pub value: T,
    /// Whether any rank wishes to stop.
    pub must_stop: bool,
}

/// Agrees on success as [`agree`] does, and in the same exchange on whether to stop.
pub fn vote<T>(
    ranks: &Ranks,
    own: Result<T, Error>,
    wishes_to_stop: bool,
) -> Result<Agreed<T>, Error> {
    if ranks.count() == 1 {
        return own.map(|value| Agreed { value, must_stop: wishes_to_stop });
    }
    let votes = ranks.each([own.is_err(), wishes_to_stop].map(u8::from));
    let Some(first_failed) = votes.iter().position(|&[has_failed, _]| has_failed != 0) else {
        let must_stop = votes.iter().any(|&[_, stops]| stops != 0);
        return own.map(|value| Agreed { value, must_stop });
    };
    let own_error = own.err().map(|error| (error.is_bad_input(), error.to_string()));
    let (is_bad_input, message) =
        collect(ranks, own_error).swap_remove(first_failed).unwrap_or_default();
    let place = if first_failed == 0 { String::new() } else { format!("on rank {first_failed}, ") };
    Err(Error::reported(is_bad_input, place + &message))
}
