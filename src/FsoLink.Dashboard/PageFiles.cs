using Microsoft.AspNetCore.Http;

namespace FsoLink.Dashboard;

/// <summary>Serves the page from the assembly. No path reaches the disk.</summary>
internal static class PageFiles
{
    public static async Task<bool> TryServe(HttpContext context)
    {
        string path = context.Request.Path == "/" ? "/index.html" : context.Request.Path.Value ?? "";
        await using Stream? file =
            HttpMethods.IsGet(context.Request.Method) && path.StartsWith('/')
                ? typeof(PageFiles).Assembly.GetManifestResourceStream(path)
                : null;
        if (file is not null)
        {
            string type = Path.GetExtension(path) switch
            {
                ".html" => "text/html",
                ".js" => "text/javascript",
                ".css" => "text/css",
                ".svg" => "image/svg+xml",
                _ => "text/plain",
            };
            context.Response.ContentType = type + "; charset=utf-8";
            await file.CopyToAsync(context.Response.Body, context.RequestAborted);
        }

        return file is not null;
    }
}
