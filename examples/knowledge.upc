// Asks questions of the knowledge base in knowledge.md. Run it with: uypo run examples/knowledge.upc
Import."knowledge.md"

"A gull depends on ".Join.(Gull.Depends_On).Emit
"Does a crab depend on kelp? ".Join.(Shore_Crab.Depends_On.Kelp).Emit
"Limpets are eaten by ".Join.(Limpet.Eaten_By).Emit
"Grazers: ".Join.(Match.[?Who.Grazer].Cycle.Who).Emit
"Top predators: ".Join.(Match.[?Who.Top_Predator].Cycle.Who).Emit
"Cannibals: ".Join.(Match.[?Who.Eats.?Who].Cycle.Who).Emit

"Smaller than their prey:".Emit
Match.[?Hunter.Eats.?Prey, ?Hunter.Size_cm.?Own, ?Prey.Size_cm.?Other, ?Own.Lt.?Other].Cycle.Emit

// Instances take part too, with what they inherit.
Nipper := Shore_Crab.New
Hit_By_Loss_Of.Return.(Species).{ Match.[?Who.Depends_On.Species].Cycle.Who }
"Without limpets, these go short: ".Join.(Hit_By_Loss_Of.Limpet).Emit
