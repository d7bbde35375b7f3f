using CsCheck;

namespace FsoLink.Tests.Support;

public sealed class PropertyTests
{
    [Fact]
    [Trait("Category", "Slow")]
    public void AFailingCaseIsShrunk()
    {
        int smallest = int.MaxValue;
        void IsShort(int[] values)
        {
            smallest = values.Length < 3 ? smallest : Math.Min(smallest, values.Length);
            Assert.InRange(values.Length, 0, 2);
        }

        Assert.Throws<CsCheckException>(() =>
            Property.Holds(Gen.Int.Array[0, 100], count: 5, IsShort, shrinkSeconds: 1)
        );
        Assert.Equal(3, smallest);
    }
}
