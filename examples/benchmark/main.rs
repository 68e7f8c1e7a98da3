//! The figures in `docs/performance.md`: `cargo run --release --example benchmark`.
//!
//! Given the path of another build of natsem, it also compares the two.
//! Needs python3, lua5.4, swipl, maude and GNU time. It fails if one is missing or if any results disagree.

mod measure;

use std::path::Path;
use std::time::Instant;

use measure::{Call, ROUNDS, Result, Session, best_times, call, output, with_peak_memory};

/// Thirteen steps each, so a little over 10^9 in all.
const LONG_LOOP: u64 = 76_923_077;

struct Bench {
    natsem: String,
    python: String,
    folder: tempfile::TempDir,
}

fn main() -> Result<()> {
    if cfg!(debug_assertions) {
        return Err("add --release".into());
    }
    output(&call(&[env!("CARGO"), "build", "--release", "--quiet"]))?;
    let natsem = std::env::current_exe()?.parent().and_then(Path::parent).ok_or("no target folder")?.join("natsem");
    // `python3` can be a version manager's script, which is slow to start.
    let python = output(&call(&["python3", "-c", "import sys; print(sys.executable)"]))?.0.trim().to_string();
    let bench = Bench { natsem: natsem.display().to_string(), python, folder: tempfile::tempdir()? };
    bench.against_interpreters()?;
    println!("\n| Measure | Result |\n| --- | --- |");
    std::env::args().nth(1).map_or(Ok(()), |other| bench.against_build(&other))?;
    bench.against_rules()?;
    bench.written_rules()?;
    bench.against_maude()?;
    bench.grading()?;
    bench.start_up()?;
    bench.growth()?;
    bench.large_export()?;
    bench.marking()?;
    bench.small_steps()?;
    divergence_check()?;
    bench.long_loop()?;
    bench.deep_recursion()
}

/// The peak memory of each call, once all are seen to have the same result.
fn agreeing(calls: &[Call]) -> Result<Vec<f64>> {
    let (printed, memory): (Vec<String>, Vec<f64>) =
        calls.iter().map(|call| with_peak_memory(call)).collect::<Result<_>>()?;
    let json: serde_json::Value = serde_json::from_str(&printed[0])?;
    match printed[1..].iter().all(|peer| json["store"]["result"] == peer.trim()) {
        true => Ok(memory),
        false => Err(format!("the results disagree: {printed:?}").into()),
    }
}

fn millis(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}

impl Bench {
    fn natsem(&self, command: &str, name: &str, size: u64) -> Call {
        let json = if command == "run" { &["--json"][..] } else { &[] };
        call(&[&[&self.natsem, command, &format!("{name}.imp"), "--store", &format!("n={size}")], json].concat())
    }

    /// A straight-line program in natsem's language, in Python and in Lua.
    fn long_file(&self, lines: usize) -> Result<Vec<Call>> {
        let body = |form: &str| -> String {
            (0..lines).map(|line| format!("    result {form} (result * 3 + {}) % 1000003\n", line % 1000)).collect()
        };
        let texts = [
            (&*self.natsem, "imp", format!("result := 1\n{}", body(":="))),
            (&self.python, "py", format!("def main():\n    result = 1\n{}    print(result)\nmain()\n", body("="))),
            ("lua5.4", "lua", format!("local result = 1\n{}print(result)\n", body("="))),
        ];
        let write = |(program, extension, text): (&str, &str, String)| {
            let file = self.folder.path().join(format!("{lines}.{extension}")).display().to_string();
            std::fs::write(&file, text)?;
            Ok(call(&[&[program, &file][..], if extension == "imp" { &["--json"][..] } else { &[] }].concat()))
        };
        texts.into_iter().map(write).collect()
    }

    fn against_interpreters(&self) -> Result<()> {
        let algorithm = |name: &str, size: u64, fits_lua: bool| {
            let peer = |program, script| call(&[program, script, name, &size.to_string()]);
            let lua = fits_lua.then(|| peer("lua5.4", "peers.lua"));
            [self.natsem("run", name, size), peer(&self.python, "peers.py")].into_iter().chain(lua).collect::<Vec<_>>()
        };
        let rows = [
            ("summing loop, 20,000,000 rounds", algorithm("sum", 20_000_000, true)),
            ("nested loops with division, 3,000²", algorithm("nested", 3_000, true)),
            ("recursive Fibonacci of 32", algorithm("fibonacci", 32, true)),
            ("factorial of 20,000", algorithm("factorial", 20_000, false)),
            ("a file of 200,000 lines", self.long_file(200_000)?),
        ];
        println!(
            "| Program | natsem | × CPython | × Lua | Peak MiB: natsem, CPython, Lua |\n| --- | --- | --- | --- | --- |"
        );
        for (title, calls) in rows {
            let memory: Vec<String> = agreeing(&calls)?.iter().map(|peak| format!("{peak:.0}")).collect();
            let times = best_times(&calls, ROUNDS)?;
            let ratio =
                |peer: usize| times.get(peer).map_or("too large".into(), |theirs| format!("{:.2}", times[0] / theirs));
            println!("| {title} | {:.3} s | {} | {} | {} |", times[0], ratio(1), ratio(2), memory.join(", "));
        }
        Ok(())
    }

    fn against_rules(&self) -> Result<()> {
        for (name, size) in [("sum", 2_000_000), ("nested", 1_000)] {
            let calls = [self.natsem("run", name, size), call(&["swipl", "-O", "rules.pl", name, &size.to_string()])];
            agreeing(&calls)?;
            let times = best_times(&calls, 3)?;
            println!(
                "| the same rules in SWI-Prolog, {name} of {size} | natsem is {:.0} × faster |",
                times[1] / times[0]
            );
        }
        Ok(())
    }

    fn against_build(&self, other: &str) -> Result<()> {
        let other = std::fs::canonicalize(other)?.display().to_string();
        for (name, size) in [("sum", 5_000_000), ("nested", 1_500), ("fibonacci", 29), ("factorial", 20_000)] {
            let ours = self.natsem("run", name, size);
            let theirs: Call = [other.clone()].into_iter().chain(ours[1..].iter().cloned()).collect();
            let answer = |call: &Call| -> Result<_> {
                let json: serde_json::Value = serde_json::from_str(&output(call)?.0)?;
                Ok([json["store"].clone(), json["steps"].clone()])
            };
            if answer(&ours)? != answer(&theirs)? {
                return Err(format!("the two builds disagree on {name}").into());
            }
            let times = best_times(&[ours, theirs], 3 * ROUNDS)?;
            println!("| {name} of {size} | {:.2} × the other build |", times[0] / times[1]);
        }
        Ok(())
    }

    /// The summing loop, with a `while` of the user's own.
    fn written_rules(&self) -> Result<()> {
        for course in ["simpl", "eth"] {
            let under = |name| {
                [self.natsem("run", name, 2_000_000), call(&["--rules", course, "--rules", "loops.rules"])].concat()
            };
            let calls = [under("sum-written"), under("sum")];
            if output(&calls[0])?.0 != output(&calls[1])?.0 {
                return Err("the written rules and the core disagree".into());
            }
            let times = best_times(&calls, ROUNDS)?;
            println!("| a loop by a user's rules, under `{course}` | {:.1} × the core's |", times[0] / times[1]);
        }
        let calls = ["sum-break", "sum"].map(|name| self.natsem("run", name, 2_000_000));
        let result = |call: &Call| -> Result<_> {
            Ok(serde_json::from_str::<serde_json::Value>(&output(call)?.0)?["store"].take())
        };
        if result(&calls[0])? != result(&calls[1])? {
            return Err("the loop with `break` and the core disagree".into());
        }
        let times = best_times(&calls, ROUNDS)?;
        println!("| a loop that ends by `break` | {:.1} × the core's |", times[0] / times[1]);
        for name in ["sum-written", "sum-break"] {
            let [short, long] = [10_000, 30_000_000].map(|rounds| with_peak_memory(&self.natsem("run", name, rounds)));
            println!(
                "| the memory of {name} at 10,000 and at 30,000,000 rounds | {:.1} and {:.1} MiB |",
                short?.1, long?.1
            );
        }
        Ok(())
    }

    fn against_maude(&self) -> Result<()> {
        const SIZE: u64 = 2_000_000;
        let script = self.folder.path().join("sum.maude");
        std::fs::write(&script, format!("{}reduce sum({SIZE}) .\nquit\n", include_str!("programs/rules.maude")))?;
        let calls =
            [self.natsem("run", "sum-written", SIZE), call(&["maude", "-no-banner", &script.display().to_string()])];
        let sum = (SIZE * (SIZE - 1) / 2).to_string();
        if !output(&calls[0])?.0.contains(&format!("\"result\":\"{sum}\""))
            || !output(&calls[1])?.0.contains(&format!("result NzNat: {sum}\n"))
        {
            return Err("natsem and Maude disagree".into());
        }
        let times = best_times(&calls, 3)?;
        println!(
            "| the same rules in Maude, against a loop by a user's rules | natsem is {:.1} × faster |",
            times[1] / times[0]
        );
        Ok(())
    }

    /// A class in which a third is right with a counter of its own, a third is wrong and a third loops for ever.
    fn grading(&self) -> Result<()> {
        let write = |name: String, text: String| -> Result<String> {
            let file = self.folder.path().join(name);
            std::fs::write(&file, text)?;
            Ok(file.display().to_string())
        };
        let reference = write("reference.imp".into(), "s := 0; while 0 < n do s := s + n; n := n - 1 od".into())?;
        let submission = |number: usize| {
            let (i, (test, stride)) = (format!("i{number}"), [("<=", 1), ("<", 1), ("<=", 0)][number % 3]);
            let text = format!("s := 0; {i} := 1; while {i} {test} n do s := s + {i}; {i} := {i} + {stride} od");
            write(format!("submission-{number}.imp"), text)
        };
        let files: Call = (0..300).map(submission).collect::<Result<_>>()?;
        let grade = [call(&[&self.natsem, "grade", "--on", "s", &reference]), files].concat();
        let mut best = f64::INFINITY;
        for _ in 0..ROUNDS {
            let start = Instant::now();
            let table = std::process::Command::new(&grade[0]).args(&grade[1..]).output()?.stdout;
            best = best.min(start.elapsed().as_secs_f64());
            if !String::from_utf8(table)?.ends_with("100 of 300 files passed; 200 with a counterexample.\n") {
                return Err("the grades are wrong".into());
            }
        }
        println!("| grading 300 files | {best:.2} s |");
        let loops =
            ["x := x - 1; y := y + z", "y := y + z; x := x - 1"].map(|body| format!("while x # 0 do {body} end"));
        let equiv = call(&[&self.natsem, "equiv", "-e", &loops[0], "-e", &loops[1]]);
        println!(
            "| `equiv` of two loops that run away on 2,312 of 4,913 stores | {:.2} s |",
            best_times(&[equiv], ROUNDS)?[0]
        );
        Ok(())
    }

    fn start_up(&self) -> Result<()> {
        let natsem = |options: &[&str]| call(&[&[&self.natsem, "-e", "skip"], options].concat());
        let times =
            best_times(&[natsem(&[]), natsem(&["--rules", "loops.rules"]), call(&[&self.python, "-c", "pass"])], 100)?;
        println!("| start-up | {}, {:.2} × `python3 -c pass` |", millis(times[0]), times[0] / times[2]);
        println!("| start-up with a rule file | {} |", millis(times[1]));
        Ok(())
    }

    fn growth(&self) -> Result<()> {
        let texts = [self.long_file(20_000)?.swap_remove(0), self.long_file(200_000)?.swap_remove(0)];
        let trees = [self.natsem("tree", "sum", 2_000), self.natsem("tree", "sum", 20_000)];
        for (title, calls) in
            [("text (20,000 to 200,000 lines)", texts), ("tree (26,000 to 260,000 nodes, as text)", trees)]
        {
            let (times, memory) =
                (best_times(&calls, 3)?, with_peak_memory(&calls[1])?.1 / with_peak_memory(&calls[0])?.1);
            println!("| ten times the {title} | {:.1} × the time, {memory:.1} × the memory |", times[1] / times[0]);
        }
        Ok(())
    }

    fn large_export(&self) -> Result<()> {
        let file = self.folder.path().join("tree").display().to_string();
        let calls = ["text", "json"]
            .map(|format| [self.natsem("tree", "sum", 70_000), call(&["--format", format, "-o", &file])].concat());
        let (times, memory) = (best_times(&calls, 3)?, with_peak_memory(&calls[0])?.1);
        println!(
            "| a tree of 910,000 nodes as text | {:.1} s, {:.1} × its JSON, {memory:.0} MiB |",
            times[0],
            times[0] / times[1]
        );
        Ok(())
    }

    fn marking(&self) -> Result<()> {
        let check = |rounds: u64| -> Result<Call> {
            let file = self.folder.path().join(format!("{rounds}.tree")).display().to_string();
            output(&[self.natsem("tree", "sum", rounds), call(&["-o", &file])].concat())?;
            Ok(call(&[&self.natsem, "check", &file]))
        };
        let calls = [check(770)?, check(7_700)?];
        let (times, memory) =
            (best_times(&calls, 3)?, [with_peak_memory(&calls[0])?.1, with_peak_memory(&calls[1])?.1]);
        println!(
            "| marking 10,000 and 100,000 nodes | {:.2} and {:.2} s, {:.0} and {:.0} MiB |",
            times[0], times[1], memory[0], memory[1]
        );
        Ok(())
    }

    fn small_steps(&self) -> Result<()> {
        const ROUNDS_ADDED: u64 = 100_000;
        let options = call(&["--rules", "eth", "--max-steps", "100000000"]);
        // The time of the steps is what a longer first loop adds, so the later statements do not count.
        let runs = |statements: usize| -> Result<[Call; 2]> {
            let file = self.folder.path().join(format!("steps-{statements}.imp")).display().to_string();
            std::fs::write(&file, format!("while 0 < n do n := n - 1 od;\n{}", "x := x + 1;\n".repeat(statements)))?;
            let run = |rounds: u64| call(&[&self.natsem, "sequence", &file, "--store", &format!("n={rounds}")]);
            Ok([1_000, 1_000 + ROUNDS_ADDED].map(|rounds| [run(rounds), options.clone()].concat()))
        };
        let times = best_times(&[runs(100)?, runs(100_000)?].concat(), 5)?;
        let [short, long] = [0, 2].map(|first| (times[first + 1] - times[first]) / (3 * ROUNDS_ADDED) as f64 * 1e6);
        println!("| a small step at the start of 100 and of 100,000 statements | {short:.1} and {long:.1} µs |");
        let memory = |rounds| with_peak_memory(&[self.natsem("sequence", "sum", rounds), options.clone()].concat());
        println!(
            "| the sequence of a loop of 1,000 and of 100,000 rounds | {:.1} and {:.1} MiB |",
            memory(1_000)?.1,
            memory(100_000)?.1
        );
        Ok(())
    }

    fn long_loop(&self) -> Result<()> {
        let (run, debug) = (self.natsem("run", "sum", LONG_LOOP), self.natsem("debug", "sum", LONG_LOOP));
        let ways = [
            ("", ":store"),
            (" with `:break if s < 0`", ":break if s < 0"),
            (" with `:break 4 if i < 0`", ":break 4 if i < 0"),
        ];
        let (mut run_time, mut times) = (f64::INFINITY, [f64::INFINITY; 3]);
        for _ in 0..3 {
            run_time = run_time.min(best_times(std::slice::from_ref(&run), 1)?[0]);
            for (best, (_, preparation)) in times.iter_mut().zip(ways) {
                let mut session = Session::start(&debug)?;
                session.time(preparation, "")?;
                *best = best.min(session.time(":continue", "result ↦")?);
                session.finish()?;
            }
        }
        println!("| `run`, a loop of 10⁹ steps | {run_time:.2} s, {:.1} MiB |", with_peak_memory(&run)?.1);
        for (time, (title, _)) in times.iter().zip(ways) {
            println!("| `:continue` on it{title} | {:.2} × `run` |", time / run_time);
        }
        let mut session = Session::start(&debug)?;
        session.time(":continue", "result ↦")?;
        let back = session.time(":back", "⇓ ?")?;
        let mut random = fastrand::Rng::with_seed(1);
        let mut goto = |step: u64| session.time(&format!(":goto {step}"), &format!("#{step} "));
        let slowest = (0..100)
            .try_fold(0.0, |slowest: f64, _| goto(random.u64(1..1_000_000_000)).map(|time| slowest.max(time)))?;
        for (title, time) in [("then `:back`", back), ("the slowest of 100 random `:goto`s", slowest)] {
            println!("| {title} | {}, 1/{:.0} of `run` |", millis(time), run_time / time);
        }
        println!("| the peak memory of that session | {:.1} MiB |", session.finish()?);
        Ok(())
    }

    fn deep_recursion(&self) -> Result<()> {
        let program = "procedure down(n; r) begin if n > 0 then down(n - 1; r); r := r + 1 fi end; down(100000; depth)";
        let mut session = Session::start(&call(&[&self.natsem, "debug", "-e", program]))?;
        session.time(":break if n = 0\n:continue", "{n ↦ 0, r ↦ 0}")?;
        let slowest =
            (0..100).try_fold(0.0, |slowest: f64, _| session.time(":back", "⇓ ?").map(|time| slowest.max(time)))?;
        println!(
            "| the slowest of 100 `:back`s, 100,000 calls deep | {}, {:.0} MiB |",
            millis(slowest),
            session.finish()?
        );
        Ok(())
    }
}

/// A stepper drives the same machine as a run, but does not look for a repeated goal.
fn divergence_check() -> Result<()> {
    let program = natsem::Program::parse(include_str!("programs/sum.imp"))?;
    let (store, settings) = ("n = 1000000".parse()?, natsem::Settings::default());
    let (mut with, mut without) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..60 {
        let (mut stepper, start) = (program.stepper(&store, &settings)?, Instant::now());
        stepper.advance(u64::MAX);
        let between = Instant::now();
        let outcome = program.run(&store, &settings)?;
        (without, with) = (without.min((between - start).as_secs_f64()), with.min(between.elapsed().as_secs_f64()));
        if outcome.store != stepper.store() {
            return Err("stepping and running disagree".into());
        }
    }
    println!("| looking for divergence, on the summing loop | {:+.1}% |", (with / without - 1.0) * 100.0);
    Ok(())
}
