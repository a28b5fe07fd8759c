using CoulombMc.Cli;

return CommandLine.Execute(args,
[
]);
