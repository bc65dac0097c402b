//! The requests, and the loops that are timed.

use crate::build::{Built, Graph};
use crate::clock::now;
use anyhow::{Context, Result, bail};
use webgraph::prelude::*;

type Lists<'a> = <Graph as SequentialLabeling>::Lender<'a>;

pub fn serve(built: &[Built], build_ns: u64) -> Result<()> {
    let bits: usize = built.iter().map(|direction| direction.bits).sum();
    let reverse = if built.len() == 2 { ",predecessors" } else { "" };
    println!("ready bits={bits} build_ns={build_ns} queries=successors{reverse},scan");

    let (mut line, mut numbers) = (String::new(), Vec::<u32>::new());
    let (mut lists, mut next_node) = (built[0].graph.iter(), 0);
    while std::io::stdin().read_line(&mut line)? > 0 {
        let mut words = line.split_ascii_whitespace();
        let (verb, query) = words.next().zip(words.next()).context("a request is too short")?;
        let graph = &built[usize::from(query == "predecessors")].graph;
        numbers.clear();
        for word in words {
            numbers.push(word.parse()?);
        }
        match (verb, query, &numbers[..]) {
            ("list", _, &[node]) => {
                let list = graph.successors(node as usize);
                let length = list.len();
                println!("{length}{}", list.map(|node| format!(" {node}")).collect::<String>());
            }
            ("time", "scan", &[first, count]) => {
                if first != next_node {
                    lists = graph.iter_from(first as usize);
                }
                next_node = first + count;
                report(|| scan(&mut lists, count));
            }
            ("time", _, [_, nodes @ ..]) => report(|| random(graph, nodes)),
            _ => bail!("unknown request {verb} {query}"),
        }
        line.clear();
    }
    Ok(())
}

fn report(work: impl FnOnce() -> (usize, usize)) {
    let start = now();
    let (edges, sum) = work();
    println!("{} {edges} {sum}", now() - start);
}

#[inline(never)]
fn random(graph: &Graph, nodes: &[u32]) -> (usize, usize) {
    let (mut edges, mut sum) = (0, 0);
    for &node in nodes {
        let list = graph.successors(node as usize);
        edges += list.len();
        sum += list.sum::<usize>();
    }
    (edges, sum)
}

#[inline(never)]
fn scan(lists: &mut Lists, count: u32) -> (usize, usize) {
    let (mut edges, mut sum) = (0, 0);
    for _ in 0..count {
        let list = lists.next_successors().unwrap();
        edges += list.len();
        sum += list.iter().sum::<usize>();
    }
    (edges, sum)
}
