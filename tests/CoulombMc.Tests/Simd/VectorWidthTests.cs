using System.Globalization;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CoulombMc.Tests.Simd;

/// <summary>The runtime ignores a switch that it does not know, and the narrow runs of tests/run.sh would then test nothing new.</summary>
[Trait("Category", "Lanes")]
public sealed class VectorWidthTests
{
    [SkippableFact]
    public void The_wider_vectors_are_really_switched_off()
    {
        string? allowed = Environment.GetEnvironmentVariable("COULOMBMC_WIDEST_VECTOR");
        Skip.If(allowed is null, "This run uses the processor's full width.");

        int widest =
            Avx512F.IsSupported ? 512
            : Vector256.IsHardwareAccelerated ? 256
            : Vector128.IsHardwareAccelerated ? 128
            : 0;

        Assert.InRange(widest, 0, int.Parse(allowed, CultureInfo.InvariantCulture));
    }
}
