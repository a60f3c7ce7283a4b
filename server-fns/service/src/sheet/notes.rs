//! What a person must be told about how their file was read.

use std::collections::HashMap;

use sealmark_verifier::{text, text::Text};

/// Notes in the order that they were first made. One that holds for many rows is said once, and names them all.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    notes: Vec<Note>,
    positions: HashMap<String, usize>,
}

#[derive(Clone)]
struct Note {
    rows: Vec<usize>,
    column: Option<Text>,
    text: Text,
}

impl Notes {
    pub fn on_file(&mut self, text: Text) {
        self.notes.push(Note { rows: Vec::new(), column: None, text });
    }

    pub fn on_row(&mut self, row: usize, text: Text) {
        self.add(row, None, text);
    }

    pub fn on_cell(&mut self, row: usize, column: &Text, text: Text) {
        self.add(row, Some(column.clone()), text);
    }

    fn add(&mut self, row: usize, column: Option<Text>, text: Text) {
        let position = *self.positions.entry(format!("{column:?}{text:?}")).or_insert(self.notes.len());
        match self.notes.get_mut(position) {
            Some(note) => note.rows.push(row),
            None => self.notes.push(Note { rows: vec![row], column, text }),
        }
    }

    pub fn into_texts(self) -> Vec<Text> {
        self.notes.into_iter().map(Note::into_text).collect()
    }
}

impl Note {
    fn into_text(mut self) -> Text {
        self.rows.sort_unstable();
        self.rows.dedup();
        let (rows, cause) = (runs(&self.rows), self.text);
        match (self.rows.len(), self.column) {
            (0, _) => cause,
            (1, None) => text!("Row {row}: {cause}", row = rows, cause = cause),
            (_, None) => text!("Rows {rows}: {cause}", rows = rows, cause = cause),
            (1, Some(column)) => {
                text!("Row {row}, {column}: {cause}", row = rows, column = column, cause = cause)
            }
            (_, Some(column)) => {
                text!("Rows {rows}, {column}: {cause}", rows = rows, column = column, cause = cause)
            }
        }
    }
}

/// `2, 5–7`, for rows in order.
fn runs(rows: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}–{last}"),
        alone => alone.iter().map(usize::to_string).collect(),
    };
    rows.chunk_by(|row, next| row + 1 == *next).map(run).collect::<Vec<_>>().join(", ")
}
