//! From plain arrays to a graph that answers queries, on one thread and with no files.

use crate::clock::now;
use anyhow::Result;
use dsi_bitstream::prelude::*;
use epserde::deser::Owned;
use mem_dbg::{MemSize, SizeFlags};
use sux::dict::EliasFanoBuilder;
use webgraph::graphs::bvgraph::sequential::NodeLabels;
use webgraph::prelude::*;

type Order = LE; // it decodes faster than big-endian
type Stream = MemoryFactory<Order, Words>;
/// The codes are constants of this type, so no query chooses between them.
pub type Graph = BvGraph<ConstCodesDecoderFactory<Order, Stream, Owned<EF>>>;

const MOST_BUILDS: usize = 5;
const ENOUGH_NS: u64 = 1_000_000_000;

/// A stream is written fastest in words of 64 bits, and read fastest in words of 32.
pub struct Words(Vec<u64>);

impl AsRef<[u32]> for Words {
    fn as_ref(&self) -> &[u32] {
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), 2 * self.0.len()) }
    }
}

pub struct Built {
    pub graph: Graph,
    pub bits: usize,
}

pub struct Arrays {
    starts: Vec<usize>,
    targets: Vec<u32>,
}

impl Arrays {
    pub fn read(mut lists: NodeLabels<impl Decode>, nodes: usize) -> Result<Self> {
        let (mut starts, mut targets) = (vec![0], vec![]);
        for _ in 0..nodes {
            targets.extend(lists.next_successors()?.iter().map(|&target| target as u32));
            starts.push(targets.len());
        }
        Ok(Self { starts, targets })
    }

    fn lists(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|ends| &self.targets[ends[0]..ends[1]])
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        for &target in &self.targets {
            starts[target as usize + 1] += 1;
        }
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        let (mut free, mut targets) = (starts.clone(), vec![0; self.targets.len()]);
        for (node, list) in self.lists().enumerate() {
            for &target in list {
                targets[free[target as usize]] = node as u32;
                free[target as usize] += 1;
            }
        }
        Self { starts, targets }
    }
}

/// Each direction compressed, and the time of the fastest of a few builds.
pub fn fastest(directions: Vec<Arrays>, flags: CompFlags) -> Result<(Vec<Built>, u64)> {
    let mut times = vec![];
    loop {
        let start = now();
        let built: Result<_> = directions.iter().map(|arrays| compress(arrays, flags)).collect();
        times.push(now() - start);
        if times.len() == MOST_BUILDS || times.iter().sum::<u64>() > ENOUGH_NS {
            return Ok((built?, *times.iter().min().unwrap()));
        }
    }
}

fn compress(arrays: &Arrays, flags: CompFlags) -> Result<Built> {
    let (window, min_interval) = (flags.compression_window, flags.min_interval_length);
    let mut words: Vec<u64> = vec![];
    let writer = BufBitWriter::<Order, _>::new(MemWordWriterVec::new(&mut words));
    let mut compressor = BvComp::new(
        ConstCodesEncoder::<Order, _>::new(writer),
        OffsetsWriter::from_write(std::io::sink(), true)?,
        window,
        flags.max_ref_count,
        min_interval,
        0,
        (),
    );
    let mut positions = Vec::with_capacity(arrays.starts.len());
    positions.push(0);
    for list in arrays.lists() {
        compressor.push(list.iter().map(|&target| (target as usize, ())))?;
        positions.push(compressor.stats().written_bits);
    }
    let stats = compressor.flush()?;
    words.push(0); // a reader looks ahead

    let mut offsets = EliasFanoBuilder::new(positions.len(), stats.written_bits);
    positions.into_iter().for_each(|position| offsets.push(position));
    let offsets = ef_from_builder(offsets)?;
    let bits = 8 * (size_of_val(&words[..]) + offsets.mem_size(SizeFlags::default()));
    let stream = Stream::from_data(Words(words));
    let decoders = ConstCodesDecoderFactory::new(stream, offsets.into(), flags)?;
    let graph = BvGraph::new(decoders, stats.num_nodes, stats.num_arcs, window, min_interval);
    Ok(Built { graph, bits })
}
