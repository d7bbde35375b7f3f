namespace FsoLink.Optics.Fading;

/// <summary>One realisation of a path's intensity gain. Its mean is one.</summary>
public interface IFading
{
    /// <summary>Gives the gain for each of the next steps.</summary>
    void Fill(Span<float> gains);
}
