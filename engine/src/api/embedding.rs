//! What a program that embeds the interpreter adds to it: functions of its own, and Instances made from its data.

use super::{Instance, Interpreter, Report, Value, value};
use crate::catalog;
use crate::error::Error;
use crate::heap::{self, Change};
use crate::records::Wait;
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome, program};

impl Interpreter {
    /// Makes a function of yours a verb, until this interpreter is dropped. Statements that were parked for
    /// want of it wake, and are in the report.
    ///
    /// It is called as any function is: `Name.(A, B)`, or `A.Name.B` with the Subject as its first value.
    /// It is given exactly `parameters` values. An error becomes a stall with that message.
    ///
    /// A statement that stalls after a call keeps the result: a retry gets it again for the same values, with
    /// no second call. A call that failed is made again.
    ///
    /// Whatever the dictionary itself means by the Label comes first. A built-in's Label is refused.
    ///
    /// ```
    /// use uypo_engine::{Interpreter, Value};
    ///
    /// let mut dictionary = Interpreter::in_memory()?;
    /// dictionary.register_function("Initial", 1, |values| {
    ///     let initial = values[0].as_text().and_then(|text| text.chars().next());
    ///     Ok(initial.ok_or("it needs some Text")?.to_string().into())
    /// })?;
    /// assert_eq!(dictionary.eval(r#""Oslo".Initial"#)?, Value::from("O"));
    /// # Ok::<(), uypo_engine::Error>(())
    /// ```
    pub fn register_function(
        &mut self,
        label: &str,
        parameters: usize,
        function: impl FnMut(&[Value]) -> Result<Value, Box<dyn std::error::Error>> + 'static,
    ) -> Result<Report, Error> {
        let label = value::label(label)?;
        if !crate::builtins::named(label).is_empty() {
            return Err(Error::request(format!("{label} is a built-in"), "give the function another Label"));
        }
        self.machine.host_functions.register(label, parameters, Box::new(function));
        self.machine.session.runs_alone = true;
        if self.machine.heap.store.is_read_only() {
            return Ok(Report::default());
        }
        let (_, events) = self.transaction(&format!("register {label}"), |machine| {
            program::settled(machine, |machine| {
                machine.heap.note_change(Change::Other(Wait::Label(label)));
                Ok(())
            })
        })?;
        Ok(Report { events, ..Report::default() })
    }

    /// As [`Interpreter::eval_with`], but one that would change the dictionary is [`Error::ReadOnly`].
    pub fn query_with(&mut self, expression: &str, parameters: &[(&str, Value)]) -> Result<Value, Error> {
        let source = crate::syntax::Source::new(super::INPUT, expression);
        self.reading(|machine| {
            let locals = imported(machine, parameters)?;
            let value = program::evaluate(machine, &source, &locals)?;
            value::export(machine, &value)
        })
    }

    /// From now on only the current branch can be changed. Others can be read, but no program and no request
    /// can fork, merge, restore or discard one. This is for running code that a person has yet to review.
    pub fn confine_to_branch(&mut self) {
        self.machine.heap.confined_to = Some(self.machine.heap.branch());
    }

    /// Makes and stores an Instance of the Structure with this Label, as `Structure.New.(…)` does.
    pub fn create_instance(
        &mut self,
        structure: &str,
        properties: &[(&str, Value)],
    ) -> Result<Instance, Error> {
        let label = value::label(structure)?;
        let unknown =
            || Error::request(format!("{label} is no Structure"), "check its spelling, or declare it first");
        let (made, _) = self.transaction(&format!("{label}.New"), |machine| {
            let binding = machine.heap.bindings.get(Symbol::MAIN, label);
            let structure = catalog::structure_named(&mut machine.heap, &binding)?.ok_or_else(unknown)?;
            let made = program::completed(machine, |machine| {
                let given = imported(machine, properties)?;
                crate::builtins::instantiate(machine, &structure, given, false)
            })?;
            value::export(machine, &made)
        })?;
        match made {
            Value::Instance(instance) => Ok(*instance),
            _ => Err(Error::request(
                format!("the new {label} was stored, but is gone or acts as its Contents"),
                format!("look for it in {label}.All"),
            )),
        }
    }
}

/// Of two values with one name, the later counts.
pub(super) fn imported(
    machine: &mut Machine,
    named: &[(&str, Value)],
) -> Outcome<Vec<(Symbol, heap::Value)>> {
    let mut values: Vec<(Symbol, heap::Value)> = Vec::new();
    for (name, value) in named {
        let name = value::label(name)?;
        values.retain(|(earlier, _)| *earlier != name);
        values.push((name, value::import(machine, value)?));
    }
    Ok(values)
}
