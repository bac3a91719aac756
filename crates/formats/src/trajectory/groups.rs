//! The groups of bodies, as a trajectory's particle types describe them.

use std::io;

use serde::Deserialize;

use super::chunks;
use super::frame::BodyType;
use crate::gsd;

/// The only type of a file that names none, by the HOOMD schema.
const DEFAULT_TYPE: &str = "A";

/// The bodies of one particle type.
pub struct StoredGroup {
    pub name: String,
    /// The numbers of the bodies in the frame. They are consecutive unless another program has sorted them.
    pub members: Vec<usize>,
    /// The shape in the JSON form that viewers draw, if the file has it.
    shape: Option<String>,
}

/// The parts of a shape's JSON that place its blobs.
#[derive(Deserialize)]
struct SphereUnion {
    centers: Vec<[f64; 3]>,
    diameters: Vec<f64>,
}

impl StoredGroup {
    /// Reads the types that have members, in a frame of this many `bodies`.
    pub fn read_all(
        container: &mut gsd::Reader,
        frame: u64,
        bodies: usize,
    ) -> io::Result<Vec<Self>> {
        let names = container.inherited_strings(frame, chunks::TYPES)?;
        let shapes = container.inherited_strings(frame, chunks::TYPE_SHAPES)?;
        let ids = container.inherited::<u32, 1>(frame, chunks::TYPE_ID)?;
        let ids = ids.unwrap_or_else(|| vec![[0]; bodies]);

        let mut shapes = shapes.into_iter().flatten();
        let mut groups: Vec<_> = names
            .unwrap_or_else(|| vec![DEFAULT_TYPE.to_owned()])
            .into_iter()
            .map(|name| Self { name, members: Vec::new(), shape: shapes.next() })
            .collect();
        if ids.len() != bodies || ids.iter().any(|&[id]| id as usize >= groups.len()) {
            let reason = format!("{} does not give a type to each body", chunks::TYPE_ID);
            return Err(gsd::invalid(&reason));
        }
        for (body, [id]) in ids.into_iter().enumerate() {
            groups[id as usize].members.push(body);
        }
        groups.retain(|group| !group.members.is_empty());
        Ok(groups)
    }

    /// The group with its blobs, unless the file lacks its shape or has one of another kind.
    pub fn body_type(&self) -> Option<BodyType> {
        let SphereUnion { centers, diameters } = serde_json::from_str(self.shape.as_ref()?).ok()?;
        Some(BodyType {
            name: self.name.clone(),
            centres: centers,
            blob_radius: 0.5 * diameters.first()?,
            count: self.members.len(),
        })
    }
}
