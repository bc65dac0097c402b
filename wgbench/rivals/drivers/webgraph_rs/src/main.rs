//! wgbench's driver for webgraph-rs. docs/external.md has the protocol.
//!
//!     driver [window=7] [max_ref=3] [min_interval=4] [both_ways=false] GRAPH.graph
//!
//! With `write=BASENAME` it saves the graph and exits. It then also takes `endianness=little`,
//! and a code such as `pi2` for `outdegrees`, `references`, `blocks`, `intervals` or `residuals`.

mod build;
mod clock;
mod serve;

use anyhow::{Context, Result, bail};
use dsi_bitstream::prelude::*;
use std::path::Path;
use webgraph::prelude::*;

// A random query allocates at each step of its chain of references, so the allocator matters.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

unsafe extern "C" {
    fn mi_collect(force: bool);
}

fn main() -> Result<()> {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    let path = arguments.pop().context("usage: driver [NAME=VALUE]... GRAPH.graph")?;
    let mut flags = CompFlags::default();
    let (mut both_ways, mut little_endian, mut output) = (false, false, None);
    for argument in &arguments {
        let (name, value) = argument.split_once('=').context("expected NAME=VALUE")?;
        let code = || CompFlags::code_from_str(value, 3).context("unknown code");
        match (name, value) {
            ("window", _) => flags.compression_window = value.parse()?,
            ("max_ref", "-1") => flags.max_ref_count = i32::MAX as usize,
            ("max_ref", _) => flags.max_ref_count = value.parse()?,
            ("min_interval", _) => flags.min_interval_length = value.parse()?,
            ("both_ways", _) => both_ways = value.parse()?,
            ("write", _) => output = Some(value),
            ("endianness", "big" | "little") => little_endian = value == "little",
            ("outdegrees", _) => flags.outdegrees = code()?,
            ("references", _) => flags.references = code()?,
            ("blocks", _) => flags.blocks = code()?,
            ("intervals", _) => flags.intervals = code()?,
            ("residuals", _) => flags.residuals = code()?,
            _ => bail!("unknown setting {argument}"),
        }
    }

    let source = BvGraphSeq::with_basename(Path::new(&path)).mode::<LoadMmap>().load()?;
    if let Some(basename) = output {
        let mut writer = BvComp::with_basename(basename).comp_flags(flags);
        match little_endian {
            true => writer.comp_graph::<LE>(&source)?,
            false => writer.comp_graph::<BE>(&source)?,
        };
        return Ok(());
    }

    let mut directions = vec![build::Arrays::read(source.iter(), source.num_nodes())?];
    if both_ways {
        directions.push(directions[0].transposed());
    }
    // A query recurses once for each reference of its chain.
    let stack = (8 << 20) + 1024 * flags.max_ref_count.min(source.num_nodes());
    drop(source);
    let work = move || {
        let (built, build_ns) = build::fastest(directions, flags)?;
        unsafe { mi_collect(true) }; // gives back the memory of the plain arrays
        serve::serve(&built, build_ns)
    };
    std::thread::Builder::new().stack_size(stack).spawn(work)?.join().unwrap()
}
