Structure Step @ 1.1 {
    Step : Must_Be_Acyclic = ["After", "Needs"]
    Step : Needs = []
}
Dig := Step.New
Pour := Step.New.(After = Dig, Needs = [Dig])
Build := Step.New.(After = Pour, Needs = [Dig, [Pour]])
Dig.After = Build
Dig.Needs.Add.Build
Pour.After = Pour
Build.Needs.1.Add.Build
Dig.Needs.Add.(Dig.Needs)

Turn.Return.{ Pour.After = Null. Dig.After = Pour }
Turn
Dig.After.Emit

Last := Build
40.Times.{ Last = Step.New.(After = Last) }
{ Pour.After = Last }.Try."long cycle".Emit
