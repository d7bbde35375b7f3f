using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using FsoLink.Coding;
using FsoLink.Runtime;

namespace FsoLink.Native;

/// <summary>A profile's code, and a decoder for it.</summary>
internal sealed unsafe class CodeExports(BlockCode code) : IDescribed
{
    private readonly BlockCode _code = code;
    private readonly BlockDecoder _decoder = code.CreateDecoder();

    public JsonObject Describe() => new() { ["n"] = _code.CodeBits, ["k"] = _code.MessageBits };

    [UnmanagedCallersOnly(EntryPoint = "fsolink_code_open")]
    public static int Open(long profile, int* cancel, long* handle) =>
        Boundary.Open(handle, () =>
            new CodeExports(Boundary.Watching(cancel, stop => Link.CreateCode(ProfileExports.Of(profile), stop)))
        );

    [UnmanagedCallersOnly(EntryPoint = "fsolink_encode")]
    public static int Encode(long handle, byte* messages, byte* codewords, int words) =>
        Boundary.Use<CodeExports>(handle, self =>
            self._code.Encode(self.Messages(messages, words), self.Words(codewords, words))
        );

    [UnmanagedCallersOnly(EntryPoint = "fsolink_decode")]
    public static int Decode(long handle, float* llrs, byte* messages, int words) =>
        Boundary.Use<CodeExports>(handle, self =>
            self._decoder.Decode(self.Words(llrs, words), self.Messages(messages, words))
        );

    private Span<byte> Messages(byte* start, long words) => new(start, Boundary.Length(words * _code.MessageBits));

    private Span<T> Words<T>(T* start, long words)
        where T : unmanaged => new(start, Boundary.Length(words * _code.CodeBits));
}
