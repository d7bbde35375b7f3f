using System.Numerics;
using System.Runtime.Intrinsics.X86;

namespace FsoLink.Tests.Support;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class InstructionSetTests
{
    // A renamed runtime switch would turn CI's extra kernel runs into repeats of the first without a word.
    [Fact]
    public void TheRuntimeObeysTheSwitchesThatCiSets()
    {
        Assert.False(Environment.GetEnvironmentVariable("DOTNET_EnableAVX512") == "0" && Avx512F.IsSupported);
        Assert.Equal(
            Environment.GetEnvironmentVariable("DOTNET_EnableHWIntrinsic") != "0",
            Vector.IsHardwareAccelerated
        );
        Assert.False(
            Environment.GetEnvironmentVariable("DOTNET_MaxVectorTBitWidth") == "512"
                && Avx512F.IsSupported
                && Vector<float>.Count != 16
        );
    }
}
