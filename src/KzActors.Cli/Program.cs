using System.CommandLine;

var root = new RootCommand("Simulates stochastic particle systems on lattices whose parameters change in time.");
return await root.Parse(args).InvokeAsync();
