namespace FsoLink.Runtime.Settings;

/// <summary>How a setting's value is written.</summary>
[Experimental("FsoLinkInternal")]
public enum SettingForm
{
    Text,
    Number,
    Flag,
    Choice,

    /// <summary>The name of a part in the catalogue.</summary>
    Selector,

    /// <summary>Items between commas, or a JSON array.</summary>
    List,

    /// <summary>A path, which is looked for first beside the file that names it.</summary>
    FileName,
}
