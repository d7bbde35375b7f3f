using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace FsoLink.Dashboard;

/// <summary>Keeps out other sites' pages, and anyone without the token.</summary>
/// <param name="token">Null if only this machine can connect.</param>
internal sealed class Gatekeeper(string? token)
{
    /// <summary>Null if the request may go on.</summary>
    public (int Status, string Reason)? Refusal(HttpRequest request)
    {
        // A page whose own name has been pointed at this machine passes every check but that of the name.
        string host = request.Host.Host;
        if (!IsOurName(host))
        {
            return (
                StatusCodes.Status403Forbidden,
                "The dashboard does not answer to that host name. Use its address."
            );
        }

        bool isApi = request.Path.StartsWithSegments("/api");
        bool isForeign = request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site";
        if (
            (request.Headers.Origin.Count > 0 && request.Headers.Origin != $"http://{request.Host.Value}")
            || (isApi && isForeign)
        )
        {
            return (StatusCodes.Status403Forbidden, "Other sites' pages cannot use the dashboard.");
        }

        // An event source cannot send a header.
        string given = request.Headers.Authorization.ToString().Split(' ') is ["Bearer", var bearer]
            ? bearer
            : request.Query["token"].ToString();
        return
            token is null
            || !isApi
            || CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(token))
            ? null
            : (
                StatusCodes.Status401Unauthorized,
                "The token is missing or wrong. Open the address that fsolink printed."
            );
    }

    private bool IsOurName(string host) =>
        IPAddress.TryParse(host, out IPAddress? address)
            ? token is not null || IPAddress.IsLoopback(address)
            : new[] { "localhost", Environment.MachineName, Environment.MachineName + ".local" }
                .Take(token is null ? 1 : 3)
                .Contains(host, StringComparer.OrdinalIgnoreCase);
}
