Structure Note @ 1.1 { }
A := Note.New
A := Note.New
Note.All.Length.Emit
A = Null
Note.All.Length.Emit
B := Note.New
Alias := B
B = Null
Note.All.Length.Emit
Alias = Null
Note.All.Length.Emit
// Clearing a Label that merely points at a row keeps the row.
Pointer := Note.All.First
Pointer = Null
Kept := []
Scratch.Return.(Keep).{
    Note.New.As.Local.Draft
    Note.All.Length.Emit
    Keep.Then.Kept.Add.Draft
}
Scratch.False
Note.All.Length.Emit
Scratch.True
[Note.All.Length, Workspace.Used].Emit
Workspace.Capacity = 2
Extra := Note.New
Workspace.Available.Emit
Kept.0.Delete
[Extra.Is.Note, Kept].Emit
Extra.Delete
Extra.Delete
