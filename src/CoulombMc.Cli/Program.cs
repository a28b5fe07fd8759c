using CoulombMc.Cli;
using CoulombMc.Cli.Commands;

return CommandLine.Execute(args,
[
    EnergyCommand.Create(),
    CheckCommand.Create(),
    ImportCommand.Create(),
    ConvertCommand.Create(),
    RunCommand.Create(),
    StatusCommand.Create(),
]);
