namespace CoulombMc.EndToEnd.Tests;

public sealed class CommandLineTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Help_names_the_program() => Assert.Matches(@"Usage:\s+coulombmc ", _scratch.Run("--help").Expect(0).Output);

    [Fact]
    public void Version_is_the_release_alone() => Assert.Matches(@"^\d+\.\d+\.\d+\n$", _scratch.Run("--version").Expect(0).Output);

    [Fact]
    public void An_unknown_command_gets_one_message_from_one_rank() =>
        _scratch.RunUnder("mpiexec.mpich", 2, "walk").ExpectBadInput("'walk'", "--help");
}
