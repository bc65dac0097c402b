//! Runs the HyperBall of the crate webgraph-algo for benchmarks/hyperball.py.
//!
//!     RAYON_NUM_THREADS=2 hyperball GRAPH.graph
//!
//! It prints `ready`. A request is a line `in|out bytes|packed REGISTERS ITERATIONS FILE`, and its
//! answer is `WALL_NS CPU_NS ITERATIONS`. The file gets little-endian doubles: each node's harmonic
//! centrality, each node's sum of distances, and the pairs of nodes within each distance.

#[allow(dead_code)] // sizes are for the other driver
mod build;
mod clock;

use anyhow::{Context, Result, bail};
use dsi_progress_logger::no_logs;
use rand::{SeedableRng, rngs::SmallRng};
use std::time::Instant;
use webgraph::prelude::*;
use webgraph_algo::distances::hyperball::HyperBallBuilder;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<()> {
    let path = std::env::args().nth(1).context("usage: hyperball GRAPH.graph")?;
    let source = BvGraphSeq::with_basename(&path).mode::<LoadMmap>().load()?;
    let forward = build::Arrays::read(source.iter(), source.num_nodes())?;
    let backward = forward.transposed();
    let (built, _) = build::fastest(vec![forward, backward], CompFlags::default())?;
    // It shares out its work by these sums of degrees. Making them is not timed.
    let degrees = [built[0].graph.build_dcf(), built[1].graph.build_dcf()];
    println!("ready");

    for line in std::io::stdin().lines() {
        let line = line?;
        let words: Vec<_> = line.splitn(5, ' ').collect();
        let [direction, layout, registers, iterations, file] = words[..] else {
            bail!("expected five words: {line}")
        };
        // It measures distances from a node, so those to a node need the transposed graph.
        let side = usize::from(direction == "in");
        let (graph, transpose) = (&built[side].graph, Some(&built[1 - side].graph));
        let log2m = registers.parse::<u32>()?.ilog2();

        // The two layouts of the registers are two types.
        macro_rules! run {
            ($builder:ident) => {{
                let (wall, cpu) = (Instant::now(), process_time());
                let mut balls =
                    HyperBallBuilder::$builder(graph, transpose, &degrees[side], log2m, None)?
                        .sum_of_distances(true)
                        .sum_of_inverse_distances(true)
                        .build(no_logs![]);
                let random = SmallRng::seed_from_u64(0);
                balls.run_until_stable(iterations.parse()?, random, no_logs![])?;
                let (wall, cpu) = (wall.elapsed().as_nanos(), process_time() - cpu);

                let pairs = balls.neighborhood_function()?;
                let of_nodes = balls.harmonic_centralities()?.iter().chain(balls.sum_of_distances()?);
                let values = of_nodes.map(|&value| f64::from(value)).chain(pairs.iter().copied());
                std::fs::write(file, values.flat_map(f64::to_le_bytes).collect::<Vec<_>>())?;
                println!("{wall} {cpu} {}", pairs.len() - 1);
            }};
        }
        match layout {
            "bytes" => run!(with_hyper_log_log8),
            "packed" => run!(with_hyper_log_log),
            _ => bail!("unknown layout {layout}"),
        }
    }
    Ok(())
}

fn process_time() -> u64 {
    clock::nanoseconds(libc::CLOCK_PROCESS_CPUTIME_ID)
}
