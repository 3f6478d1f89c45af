//! Runs a route whose buffers are files.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::{Home, Scheduler, Stop};
use crate::algebra::NumberType;
use crate::io::{Sink, Source};
use crate::memory::Bytes;
use crate::plan::Details;
use crate::plan::program::Program;
use crate::plan::route::{Phase, Route};
use crate::plan::top::RECORD;
use crate::{Error, Result};

/// The words in each chunk of a copy from one file to another. They make whole records of the greatest entries.
const CHUNK: u64 = RECORD << 12;

struct Disk<'a> {
    program: &'a Program,
    width: u64,
    /// An input is read from the caller's file, which is never written, until a phase has replaced all of it.
    sources: Vec<Option<&'a Source>>,
    /// Each buffer's own file, and the byte at which it starts there.
    files: Vec<Option<(File, u64)>>,
    folder: PathBuf,
}

impl Scheduler<'_, '_> {
    /// Leaves the result in the sink, for the caller to commit. Its words have the type `held`.
    pub async fn run_on_disk(
        &mut self,
        plan: &Details,
        held: NumberType,
        sources: &[Source],
        sink: &mut Sink,
    ) -> Result<(), Stop> {
        let (route, program) = (&plan.route, &plan.route.program);
        let mut scratch = self.pool.take(plan.scratch_words)?;
        let mut spare = scratch.spare();
        self.resumes = true;
        let mut disk = Disk {
            program,
            width: held.width(),
            sources: (0..program.buffers.len()).map(|buffer| sources.get(buffer)).collect(),
            files: program.buffers.iter().map(|_| None).collect(),
            folder: sink.scratch_dir(),
        };
        disk.check_room(route)?;
        let direct = sink.direct(held).map(|(file, start)| Ok((file.try_clone()?, start)));
        disk.files[program.output] = direct.transpose().map_err(|error| disk.failure(error))?;
        let is_direct = disk.files[program.output].is_some();
        for phase in route.phases.iter().flatten() {
            let Phase::Copied(tiled) = phase else { unreachable!("files are reached only by copying tiles") };
            let (buffer, words) = (tiled.tiles.output.buffer, tiled.tiles.output.words());
            if disk.sources[buffer].is_some() && words < program.buffers[buffer].words {
                disk.for_each_chunk(buffer, |disk, offset, chunk| disk.write(buffer, offset, chunk))?;
            }
            self.copied(&tiled.tiles, &tiled.work, &mut disk, 0, spare.reborrow()).await?;
            disk.sources[buffer] = None;
        }
        if !is_direct {
            disk.for_each_chunk(program.output, |_, _, chunk| sink.append(held, chunk))?;
        }
        Ok(())
    }
}

impl Disk<'_> {
    fn check_room(&self, route: &Route) -> Result<()> {
        let needed = 4 * route.written_words();
        match free_bytes(&self.folder) {
            Some(free) if free < needed => Err(Error::TooLarge(format!(
                "streaming this job needs {} of disk space in {}, which has {} free; write the output elsewhere",
                Bytes(needed),
                self.folder.display(),
                Bytes(free)
            ))),
            _ => Ok(()),
        }
    }

    fn for_each_chunk(
        &mut self,
        buffer: usize,
        mut each: impl FnMut(&mut Self, u64, &mut [u32]) -> Result<()>,
    ) -> Result<()> {
        let (words, mut chunk) = (self.program.buffers[buffer].words, vec![0; CHUNK as usize]);
        for offset in (0..words).step_by(CHUNK as usize) {
            let chunk = &mut chunk[..CHUNK.min(words - offset) as usize];
            self.read(buffer, offset, chunk)?;
            each(self, offset, chunk)?;
        }
        Ok(())
    }

    /// The buffer's file, at one of its words. A scratch file has no name, so nothing can leave it behind.
    fn seek(&mut self, buffer: usize, offset: u64) -> std::io::Result<&mut File> {
        use std::io::{Seek, SeekFrom};
        let (file, start) = match &mut self.files[buffer] {
            Some(opened) => opened,
            slot => {
                let file = tempfile::tempfile_in(&self.folder)?;
                file.set_len(4 * self.program.buffers[buffer].words)?;
                slot.insert((file, 0))
            }
        };
        file.seek(SeekFrom::Start(*start + 4 * offset))?;
        Ok(file)
    }

    fn failure(&self, source: std::io::Error) -> Error {
        Error::Io { context: format!("cannot use a temporary file in {}", self.folder.display()), source }
    }
}

impl Home for Disk<'_> {
    fn read(&mut self, buffer: usize, offset: u64, into: &mut [u32]) -> Result<()> {
        if let Some(table) = &self.program.buffers[buffer].table {
            into.copy_from_slice(&table.words()[offset as usize..][..into.len()]);
            return Ok(());
        }
        if let Some(source) = self.sources[buffer] {
            return read_words(source, self.width, offset, into);
        }
        let bytes = bytemuck::cast_slice_mut(into);
        self.seek(buffer, offset)
            .and_then(|file| std::io::Read::read_exact(file, bytes))
            .map_err(|it| self.failure(it))
    }

    fn write(&mut self, buffer: usize, offset: u64, from: &[u32]) -> Result<()> {
        let bytes = bytemuck::cast_slice(from);
        self.seek(buffer, offset)
            .and_then(|file| std::io::Write::write_all(file, bytes))
            .map_err(|it| self.failure(it))
    }
}

/// A step that only moves words may cut a tile in the middle of an entry, which a source gives only whole.
fn read_words(source: &Source, width: u64, offset: u64, into: &mut [u32]) -> Result<()> {
    if source.stays_packed {
        return source.read_packed(offset, into);
    }
    let skipped = (offset % width) as usize;
    if skipped == 0 && into.len().is_multiple_of(width as usize) {
        return source.read_at(offset / width, into);
    }
    let mut entries = vec![0; (skipped + into.len()).next_multiple_of(width as usize)];
    source.read_at(offset / width, &mut entries)?;
    into.copy_from_slice(&entries[skipped..][..into.len()]);
    Ok(())
}

/// `None` if the file system doesn't tell.
#[cfg(not(target_family = "wasm"))]
pub fn free_bytes(folder: &Path) -> Option<u64> {
    // One that doesn't know its size reports no space at all.
    fs4::statvfs(folder).ok().filter(|status| status.total_space() > 0).map(|status| status.available_space())
}

#[cfg(target_family = "wasm")]
pub fn free_bytes(_: &Path) -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_free_space_is_found_on_every_system() {
        let folder = tempfile::tempdir().unwrap();
        assert!(super::free_bytes(folder.path()).is_some_and(|bytes| bytes > 0));
    }
}
