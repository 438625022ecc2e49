"""The URL fetcher that limits what a document may load. Importing this module loads WeasyPrint."""

from collections.abc import Mapping

from weasyprint.urls import URLFetcher, URLFetcherResponse


class AllowList(URLFetcher):
    """Serves the bytes that it was given. Any other address stops the rendering, unread."""

    def __init__(self, resources: Mapping[str, bytes]) -> None:
        super().__init__(allowed_protocols=(), fail_on_errors=True)
        self.resources = resources

    def fetch(self, url: str, headers: object = None) -> URLFetcherResponse:
        return URLFetcherResponse(url, self.resources[url])
