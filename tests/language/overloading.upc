Structure Shape @ 1.1 { }
Structure Disc @ 1.2 { Disc := Shape }
Scope(2.1) {
    Structure Name_Of { Name_Of := {"thing"} },
    Structure Name_Of { Name_Of := {"shape"}. Name_Of : Subject : Shape },
    Structure Name_Of { Name_Of := {"disc"}. Name_Of : Subject : Disc },
    Structure Add { Add := {"shapes added"}. Add : Subject : Shape. Add : Argument : Shape },
    Structure Add { Add := {Import.Math.Sum(Subject, Argument.Length)}. Add : Subject : Number. Add : Argument : Text },
    Structure Touches { Touches := {Subject.Near.Has.Argument}. Touches : Symmetric = True }
}
[1, Shape.New, Disc.New].Cycle.Name_Of.Emit
[Disc.Add.Shape, 1.Add."four", 1.Add.4, [].Add.1].Emit
Left := Disc.New
Right := Disc.New.(Near = [Left])
Left.Touches.Right.Emit
// A function may share a built-in's name and still use it.
Reverse.Return.(Word).{ Word.Split."".Reverse.Join."" }
"stop".Reverse.Emit
Disc.Add.3
