//! The built-in dictionary: a layer under every user's, which is never stored.

use super::Structure;
use crate::builtins;
use crate::heap::Heap;
use crate::records::{Origin, Property, StructureId, StructureRecord};
use crate::symbol::Symbol;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::LazyLock;
use uypo_store::Address;

/// Address, Label, Contents, then assertions. The Mode is Strict unless one is given.
/// Stored values can refer to these Addresses, so a row is never moved.
const STRUCTURES: &str = "\
0.0 Kernel Foundation Reserved Immutable
0.1 English NLP_Engine Import Optional Mode=Open
0.2 Math Arithmetic_Engine Import Default
0.3 Logic Boolean_Engine Import Default
0.4 Time Temporal_Engine Import Optional
0.5 File IO_Engine Import Optional
0.6 Duration Time_Span
1.0 Object Atomic_Unit
1.1 Label Text Identifier
1.11 Context Execution_State Runtime Implicit
1.2 Address Decimal_Path Location
1.3 Contents Value|Reference|List|Logic|Null
1.3.1 Value Raw_Data
1.3.2 Reference Pointer
1.3.3 List_Type Ordered_Collection
1.3.4 Logic_Type Executable_Sequence
1.3.5 Null_Type Void
1.4 Metadata Assertion_List
1.5 Number Numeric_Literal Primitive Quantity
1.6 Text Character_Sequence Primitive Data
1.7 Boolean True|False Primitive Logic_Value
1.8 List Ordered_Collection Compound Iterable
1.81 Record Property_Set Compound
1.9 Pronoun Context_Pointer Reference Dynamic
1.9.1 It Previous_Subject
1.9.2 That Previous_Result
1.9.3 Self Current_Object
1.95 Null Void Primitive Empty
1.96 File External_Resource Resource Path
2.0 Relation Directed_Connection Connection Rule Mode=Guided
3.0 Grammar Built_In_Operation Operation Reserved Immutable
3.1 Then Conditional_Gate Control_Flow
3.11 Else Alternative_Gate Control_Flow Requires=Then
3.12 When Pattern_Matcher Control_Flow
3.2 Cycle Iterator Control_Flow Loop
3.2.1 Item Current_Iteration
3.2.2 Times Counter
3.2.3 Index Current_Index
3.2.4 While Conditional_Loop
3.2.5 Break Loop_Exit
3.2.6 Skip Iteration_Skip
3.22 Times Counter Control_Flow Loop
3.24 While Conditional_Loop Control_Flow Loop
3.25 Break Loop_Exit Control_Flow
3.26 Skip Iteration_Skip Control_Flow
3.3 Emit Output_Writer IO Output
3.3.1 Format Template_Formatter
3.31 Format Template_Formatter IO Output
3.32 Standard_Out Device
3.33 Standard_Error Device
3.4 Capture Input_Reader IO Input
3.4.1 Prompt Interactive_Input
3.41 Prompt Interactive_Input IO
3.42 Standard_In Device
3.5 As Alias_Creator Reference Naming
3.5.1 Into Value_Assignment
3.51 Into Value_Assignment Reference Mutation
3.6 Return Function_Wrapper Callable Reusable
3.6.1 Parameters Input_Bindings
3.6.2 Yield Early_Return
3.61 Parameters Input_Bindings Function_Component
3.62 Yield Early_Return Function_Component
3.7 Try Stall_Handler Control_Flow Error_Handling
3.7.1 Must Resolution_Assertion
3.71 Must Resolution_Assertion Control_Flow Error_Handling
3.8 With Context_Modifier Scope Context
3.8.1 Global Persistent_Scope
3.8.2 Local Volatile_Scope
3.81 Global Persistent_Scope
3.82 Local Volatile_Scope
3.9 Import External_Loader Kernel Extension
3.9.1 Export External_Exposure
3.91 Export External_Exposure Module Interface
4.0 Workspace Runtime_Container Memory Mutable
4.1 Global Heap Scope Persistent
4.2 Local Stack Scope Volatile
4.3 Context Execution_State Runtime Implicit
4.3.1 Scope_Address Address
4.3.2 Previous_Subject Reference
4.3.3 Previous_Result Any
4.3.4 Current_Object Reference
4.3.5 Current_Iteration Any
4.3.6 Current_Index Number
4.3.7 Call_Stack List
4.4 Instance Runtime_Object Created_From=Structure Mutable=True
4.5 Copy Duplicator
4.51 DeepCopy Recursive_Duplicator
4.6 GarbageCollector Memory_Reclaimer Automatic=True
4.7 State Workspace_Snapshot Checkpoint Immutable=True
4.71 Branch Workspace_Fork Speculative=True Pending=True
4.72 Object_Snapshot Kept_Values
5.0 Interpreter Execution_Engine Parser Resolver Runtime
5.1 Pipeline Execution_Sequence
5.11 Tokenizer Lexical_Analyzer
5.115 StructureRegistrar Structure_Validator
5.12 Indexer Symbol_Table_Builder
5.13 Definer Content_Populator
5.14 Resolver Expression_Executor
5.15 Finalizer Execution_Closer
5.2 Parser Syntax_Analyzer
5.23 ParseError Syntax_Failure Position Expected Found
5.3 ResolutionAlgorithm Dot_Evaluator
5.4 Stall Pending_Expression Expression Reason Context_Snapshot Retry_Conditions Mode_Setting=Strict
5.45 PRODUCTIVE_STALL Stall Reason=Null Domain=Null
5.5 ContextManager State_Tracker
5.6 SemanticEngine NLP_Resolver Optional=True Requires=English
5.7 ExecutionModel Runtime_Behavior
5.73 Parallel Concurrent_Executor
5.8 ErrorHandler Exception_Manager
5.9 InterpreterInterface API
5.94 LLMInterface AI_Collaboration";

struct Row {
    label: &'static str,
    /// Contents and assertions, as in the table; empty for a verb that the table does not list.
    declaration: &'static str,
    summary: Option<&'static str>,
    is_verb: bool,
}

#[derive(Default)]
struct Table {
    rows: FxHashMap<Address, Row>,
    /// The shallowest, then the first.
    by_label: FxHashMap<&'static str, Address>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table::default();
    for line in STRUCTURES.lines() {
        let mut parts = line.splitn(3, ' ');
        let mut part = || parts.next().unwrap_or_default();
        table.rows.insert(
            address(part()),
            Row { label: part(), declaration: part(), summary: None, is_verb: false },
        );
    }
    for verb in builtins::all().filter(|verb| !verb.address.is_empty()) {
        let row = Row { label: verb.label, declaration: "", summary: None, is_verb: true };
        table.rows.entry(address(verb.address)).or_insert(row).summary.get_or_insert(verb.summary);
    }
    for (place, row) in &table.rows {
        let best = table.by_label.entry(row.label).or_insert_with(|| place.clone());
        let rank = |place: &Address| (table.rows[place].is_verb, place.depth());
        if (rank(place), place) < (rank(best), best) {
            *best = place.clone();
        }
    }
    table
});

pub(super) fn address(text: &'static str) -> Address {
    text.parse().expect("the built-in tables hold valid Addresses")
}

pub(super) fn label_at(place: &Address) -> Option<&'static str> {
    TABLE.rows.get(place).map(|row| row.label)
}

/// Where the built-in with this Label is, and whether it is only a verb.
pub(super) fn named(label: &str) -> Option<(StructureId, bool)> {
    let place = TABLE.by_label.get(label)?;
    Some((id_of(place), TABLE.rows[place].is_verb))
}

pub(super) fn child(parent: &Address, label: &str) -> Option<StructureId> {
    let mut rows = TABLE.rows.iter();
    rows.find(|(place, row)| row.label == label && place.parent().as_ref() == Some(parent))
        .map(|(place, _)| id_of(place))
}

/// The built-in Structure with a Label that the code itself names.
pub fn built_in(heap: &mut Heap, label: &'static str) -> Rc<Structure> {
    heap.structure(&id_of(&TABLE.by_label[label]))
}

pub(super) fn id_of(place: &Address) -> StructureId {
    StructureId { dictionary: Symbol::BUILT_IN, address: place.clone() }
}

pub(super) fn record(place: &Address) -> Option<StructureRecord> {
    let row = TABLE.rows.get(place)?;
    let mut words = row.declaration.split_whitespace();
    let contents = words.next().map(|choices| choices.replace('|', " | "));
    let mode = (!row.declaration.contains(" Mode=")).then_some("Mode=Strict");
    let properties = words.chain(mode).map(|word| {
        let (key, value) =
            word.split_once('=').map_or((word, None), |(key, value)| (key, Some(value.to_owned())));
        Property { key: Symbol::new(key), value, is_constraint: false }
    });
    Some(StructureRecord {
        id: id_of(place),
        label: Symbol::new(row.label),
        aliases: Vec::new(),
        contents,
        properties: properties.collect(),
        doc: row.summary.map(str::to_owned),
        predecessor: None,
        is_entry: false,
        origin: Origin::default(),
    })
}

/// Every built-in Structure, in Address order.
pub fn built_in_records() -> Vec<StructureRecord> {
    let mut places: Vec<&Address> = TABLE.rows.keys().collect();
    places.sort();
    places.into_iter().filter_map(record).collect()
}
