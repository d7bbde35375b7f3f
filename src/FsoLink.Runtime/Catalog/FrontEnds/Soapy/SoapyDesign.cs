namespace FsoLink.Runtime.Catalog.FrontEnds.Soapy;

/// <summary>The SDRs that a profile describes.</summary>
internal static class SoapyDesign
{
    public static FrontEndPart Part => new("soapy", SoapyKeys.Uses);
}
