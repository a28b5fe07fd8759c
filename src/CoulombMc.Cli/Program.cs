using System.CommandLine;

return new RootCommand("Monte Carlo for charged particles.").Parse(args).Invoke();
