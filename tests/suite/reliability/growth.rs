//! Ten times the input takes about ten times the allocations, and the bytes.

use super::rounds;
use uypo_engine::{Interpreter, MemoryHost};

/// The part once for each count, with `#` standing for the count.
fn each(part: &str, size: u64) -> String {
    (0..size).map(|count| part.replace('#', &count.to_string())).collect()
}

fn allocations(program: &str) -> [u64; 2] {
    let mut dictionary = Interpreter::in_memory().unwrap();
    dictionary.set_host(MemoryHost::new());
    let used = allocation_counter::measure(|| {
        dictionary.run("growth", program).unwrap();
        dictionary.save_to(&mut std::io::sink()).unwrap();
    });
    [used.count_total, used.bytes_total]
}

type Shape = (&'static str, fn(u64) -> String);

const SHAPES: [Shape; 15] = [
    ("chain", |size| format!("0{}", each(".Add.#", size))),
    ("ladder", |size| format!("X := -1\n{}0", each("X.Eq.#.Then.#.Else.", size))),
    ("cases", |size| format!("-1.When.[{}Else : 0]", each("# : #, ", size))),
    ("parameters", |size| format!("F.Return.({}Z).{{ Z }}\nF.({}0)", each("P#, ", size), each("#, ", size))),
    ("locals", |size| format!("F.Return.{{\n{}}}\nF", each("#.As.Local.L#\n", size))),
    ("top-level locals", |size| each("#.As.Local.L#\n", size)),
    ("globals", |size| each("G# := #\n", size)),
    ("fields", |size| format!("Wide := ({}Z = 0)", each("P# = #, ", size))),
    ("structures", |size| each("Structure S# @ 5.#1 { }\n", size)),
    ("ancestors", |size| {
        (1..size)
            .map(|count| format!("Structure S{count} @ 5.{count}1 {{ S{count} := S{} }}\n", count - 1))
            .collect()
    }),
    ("instances", |size| {
        format!("Structure S @ 1.1 {{ }}\n{size}.Times.{{ S.New.(N = Index) }}\nS.All.Sort_By.N")
    }),
    ("appends", |size| format!("L := []\n{}", each("L.Add.#\n", size))),
    ("depth", |size| format!("D := []\n{size}.Times.{{ D = [D] }}\nD.Eq.(D.DeepCopy)")),
    ("states", |size| format!("X := 0\n{size}.Times.{{ X = Index. Workspace.State.Capture }}")),
    ("parked", |size| format!("{}Late := 1", each("G# := Late\n", size / 2))),
];

#[test]
fn work_and_memory_grow_in_step_with_the_input() {
    let size = rounds(100, 1_000);
    for (name, program) in SHAPES {
        let (small, large) = (allocations(&program(size)), allocations(&program(size * 10)));
        let ratios = [0, 1].map(|measure| large[measure] as f64 / small[measure] as f64);
        println!("{name}: {ratios:.1?}");
        // A buffer that doubles can be up to twice what it holds.
        assert!(ratios[0] < 13.0 && ratios[1] < 20.0, "{name}: {small:?} to {large:?}");
    }
}
