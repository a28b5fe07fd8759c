using CoulombMc.Cli;
using CoulombMc.Cli.Commands;

return CommandLine.Execute(args,
[
    RunCommand.Create(),
    StatusCommand.Create(),
]);
