//! Places in source files, small enough for every call to carry one.

use std::rc::Rc;

use transcas_reader::Source;

use crate::engine::Engine;

/// A position in the concatenation of all the sources that an engine knows.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Origin(u32);

impl Origin {
    pub const NOWHERE: Origin = Origin(0);

    /// The position `offset` bytes further on.
    pub fn advanced(self, offset: u32) -> Origin {
        if self == Origin::NOWHERE {
            self
        } else {
            Origin(self.0.saturating_add(offset))
        }
    }

    /// How many bytes this lies after `start`.
    pub fn offset_from(self, start: Origin) -> Option<u32> {
        self.0.checked_sub(start.0)
    }
}

#[derive(Clone)]
pub struct Place {
    pub source: Rc<Source>,
    pub offset: u32,
}

#[derive(Default)]
pub(crate) struct Sources {
    starts: Vec<(Origin, Rc<Source>)>,
    end: u32,
}

impl Engine {
    /// Makes a user's source known, and gives the origin of its first byte.
    pub fn add_source(&mut self, source: Rc<Source>) -> Origin {
        let size = u32::try_from(source.text().len() + 1).ok();
        let Some(end) = size.and_then(|size| self.sources.end.checked_add(size)) else {
            return Origin::NOWHERE;
        };
        let start = Origin(self.sources.end + 1);
        self.sources.starts.push((start, source));
        self.sources.end = end;
        start
    }

    /// The user's sources, in the order in which they became known.
    pub fn sources(&self) -> impl Iterator<Item = &Rc<Source>> {
        self.sources.starts.iter().map(|(_, source)| source)
    }

    pub fn place(&self, origin: Origin) -> Option<Place> {
        let starts = &self.sources.starts;
        let index = starts
            .partition_point(|(start, _)| *start <= origin)
            .checked_sub(1)?;
        let (start, source) = &starts[index];
        Some(Place {
            source: source.clone(),
            offset: origin.offset_from(*start)?,
        })
    }
}
