namespace FsoLink.Runtime.Catalog;

/// <summary>
/// What <c>fsolink --plugin FILE.dll</c> looks for: a public class with this interface, and a constructor that takes
/// nothing.
/// </summary>
public interface IPlugin
{
    /// <summary>Returns the catalogue with your parts added.</summary>
    PartCatalog AddTo(PartCatalog catalog);
}
