// An order whose steps are all written at once, and complete as their data arrives.
// Run it with: uypo run examples/workflow.upc
// With --db, the facts at the end could as well come days later, each from another process.

Structure Order @ 1.1 {
    Order := Purchase
    Order : Done = []
}

// Called for effect, each line of a Relation waits by itself.
Structure Fulfil @ 2.1 {
    Fulfil := {
        Subject.Total = Subject.Quantity.Mul.Subject.Unit_Price
        Subject.Finish.("invoiced for ".Join.Subject.Total)
        // A step can also wait for a condition, by stalling until it holds.
        Subject.Settled = Subject.Paid.Gte.Subject.Total.Then.True.Else.Stall."not paid in full"
        Subject.Finish.(Subject.Settled.Then."sent to ".Join.Subject.Destination)
    }
    Fulfil : Subject : Order
}

Structure Finish @ 2.2 {
    Finish := {
        Subject.Done.Add.Argument
        "{}: {}".Format.[Subject, Argument].Emit
    }
    Finish : Subject : Order
}

Lanterns := Order.New.(Quantity = 40)
Lanterns.Fulfil

"-- the supplier quotes".Emit
Lanterns.Unit_Price = 12.5

"-- a deposit comes in".Emit
Lanterns.Paid = 100

"-- the address is confirmed".Emit
Lanterns.Destination = "Pier 4"

"-- the rest is paid".Emit
Lanterns.Paid = 500

Lanterns.Done.Emit
