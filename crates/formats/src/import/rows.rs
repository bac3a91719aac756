//! The files of numbers that an input file names, read as RigidMultiblobsWall reads them.
//!
//! That code splits lines at white space, cuts them at `#`, and knows no headers. A file that it
//! could not read at all is read as a table of ours, which also gives the better error message.

use std::path::{Path, PathBuf};

use super::notes::ImportNotes;
use crate::table::layout::{BLOBS, Layout, MOTIONS, POSES, SLIPS};
use crate::table::{self, LARGEST, Row};
use crate::text::{self, excerpt};
use crate::{InputError, Place};

/// The most numbers of a row that are looked at. Only a file of loads may have more on a line.
const MAX_COLUMNS: usize = 8;

/// The text of a file that an option names.
pub struct NumberFile {
    path: PathBuf,
    text: String,
    pub place: Place,
}

/// The content of a file whose first line is a count.
struct Counted {
    count: usize,
    /// The numbers at the start of each further line, up to the first word that is none.
    rows: Vec<Row>,
}

impl NumberFile {
    /// Reads the file `name` in `folder`. `option` is the place that names it.
    pub fn read(name: &str, folder: &Path, option: &Place) -> Result<Self, InputError> {
        let path = folder.join(name);
        if !path.is_file() {
            return Err(option.error(format!(
                "there is no file {name}; give its path from the input file's folder"
            )));
        }
        let text = text::read(&path, text::LARGE_FILE_MIB)
            .map_err(|error| option.error(format!("cannot read {name}: {error}")))?;
        Ok(Self { place: Place::new(path.display()), path, text })
    }

    /// The rows of a `.vertex` file: `x y z`, and a radius if every row has just four numbers.
    /// Every row counts, whatever the first line says.
    pub fn blobs(&self, notes: &mut ImportNotes) -> Result<Vec<Row>, InputError> {
        let is_rectangular = |file: &Counted| {
            let width = file.rows.first().map_or(0, |row| row.value.len());
            width >= 3 && file.rows.iter().all(|row| row.value.len() == width)
        };
        let Some(Counted { count, mut rows }) = self.counted(&BLOBS).filter(is_rectangular) else {
            return self.as_table(&BLOBS, notes);
        };
        BLOBS.check_rows(rows.len(), &self.place)?;
        if count != rows.len() {
            let text = format!(
                "the first line counts {count} blobs, but the shape has all {} rows below it, as \
                 in RigidMultiblobsWall",
                rows.len()
            );
            notes.add_surprising(&self.place, text);
        }
        if rows[0].value.len() > 4 {
            rows.iter_mut().for_each(|row| row.value.truncate(3));
            notes.add_surprising(&self.place, "of over four columns, only x, y and z are read");
        }
        Ok(rows)
    }

    /// The poses of a `.clones` file. Only as many rows count as the first line says.
    pub fn poses(&self, notes: &mut ImportNotes) -> Result<Vec<[f64; 7]>, InputError> {
        let is_complete = |file: &Counted| {
            let rows = file.rows.get(..file.count);
            rows.is_some_and(|rows| rows.iter().all(|row| row.value.len() >= 7))
        };
        let rows = match self.counted(&POSES).filter(is_complete) {
            None => self.as_table(&POSES, notes)?,
            Some(Counted { count, mut rows }) => {
                POSES.check_rows(count, &self.place)?;
                if count != rows.len() {
                    let text = format!(
                        "the first line counts {count} poses, so only that many of the {} rows \
                         below it are read, as in RigidMultiblobsWall",
                        rows.len()
                    );
                    notes.add_surprising(&self.place, text);
                }
                rows.truncate(count);
                rows
            }
        };
        if let Some(row) = rows.iter().find(|row| row.value[3..7] == [0.0; 4]) {
            return Err(row.place.error("the quaternion is zero; write 1 0 0 0 for no rotation"));
        }
        Ok(self.leading_columns(&rows, notes))
    }

    /// The first rows of a `.slip` file, one for each of `blobs`, whatever the first line says.
    pub fn slips(
        &self,
        blobs: usize,
        notes: &mut ImportNotes,
    ) -> Result<Vec<[f64; 3]>, InputError> {
        let is_complete = |file: &Counted| file.rows.iter().all(|row| row.value.len() >= 3);
        let rows = match self.counted(&SLIPS).filter(is_complete) {
            Some(file) => file.rows,
            None => self.as_table(&SLIPS, notes)?,
        };
        let sizes = format!("there are {} slips, but the shape has {blobs} blobs", rows.len());
        if rows.len() < blobs {
            return Err(self.place.error(format!("{sizes}; give their count, and a row for each")));
        }
        if rows.len() > blobs {
            let text = format!("{sizes}, so the last rows are left out, as in RigidMultiblobsWall");
            notes.add_surprising(&self.place, text);
        }
        Ok(self.leading_columns(&rows[..blobs], notes))
    }

    /// The six numbers for each body in a `force_file`. It has no count, and its lines may break
    /// anywhere.
    pub fn loads(&self) -> Result<Vec<[f64; 6]>, InputError> {
        let mut numbers = Vec::new();
        for (line, place) in self.lines() {
            for word in line.split_whitespace() {
                numbers.push(plain_number(word).ok_or_else(|| {
                    place.error(format!(
                        "`{}` is not a number up to 1e30; write decimals with a point, part them \
                         by spaces, and start any other text with #",
                        excerpt(word)
                    ))
                })?);
            }
        }
        match numbers.as_chunks() {
            (rows, []) => Ok(rows.to_vec()),
            _ => Err(self.place.error(format!(
                "there are {} numbers; give six for each body, and no count",
                numbers.len()
            ))),
        }
    }

    /// The six numbers for each body in a `velocity_file`, which is laid out as a `force_file`.
    pub fn motions(&self, notes: &mut ImportNotes) -> Result<Vec<[f64; 6]>, InputError> {
        self.loads().or_else(|_| {
            let rows = self.as_table(&MOTIONS, notes)?;
            Ok(self.leading_columns(&rows, notes))
        })
    }

    /// The lines that are not empty once their comments are cut off.
    fn lines(&self) -> impl Iterator<Item = (&str, Place)> {
        let content = self.text.lines().map(|line| line.split('#').next().unwrap_or_default());
        content
            .zip(1..)
            .filter(|(line, _)| !line.trim().is_empty())
            .map(|(line, number)| (line, self.place.at_line(number)))
    }

    /// The file's count and rows, or `None` if it does not start with a count. A first line that
    /// is as wide as a row of `layout` is a count only if it is the right one.
    fn counted(&self, layout: &Layout) -> Option<Counted> {
        let numbers = |line: &str| -> Vec<f64> {
            line.split_whitespace().take(MAX_COLUMNS).map_while(plain_number).collect()
        };
        let mut lines = self.lines();
        let (first, _) = lines.next()?;
        let count = first.split_whitespace().next()?.parse().ok()?;
        let rows: Vec<_> = lines.map(|(line, place)| Row { value: numbers(line), place }).collect();
        let is_data =
            numbers(first).len() >= layout.required && (count == 0 || count != rows.len());
        (!is_data).then_some(Counted { count, rows })
    }

    fn as_table(&self, layout: &Layout, notes: &mut ImportNotes) -> Result<Vec<Row>, InputError> {
        let rows = table::rows(&self.path, &self.text, layout)?;
        let text = "RigidMultiblobsWall cannot read this layout, so it is read as a table of ours";
        notes.add_surprising(&self.place, text);
        Ok(rows)
    }

    /// The first N numbers of each row, with a note if any row has more.
    fn leading_columns<const N: usize>(
        &self,
        rows: &[Row],
        notes: &mut ImportNotes,
    ) -> Vec<[f64; N]> {
        if let Some(row) = rows.iter().find(|row| row.value.len() > N) {
            let text = format!("only the first {N} columns are read, as in RigidMultiblobsWall");
            notes.add_surprising(&row.place, text);
        }
        rows.iter().map(|row| std::array::from_fn(|column| row.value[column])).collect()
    }
}

/// The value of a word that Python reads as a number, if a scenario can hold it.
fn plain_number(word: &str) -> Option<f64> {
    word.parse().ok().filter(|value: &f64| value.abs() <= LARGEST)
}
