"""Gives the routes beside `/graphql` the same shares of a worker as operations have."""

from inspect import iscoroutinefunction

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from gateway.transports.callers import caller_of


def counted_by_address(route: BaseRoute) -> BaseRoute:
    """Until the endpoint returns, so that a slow download holds no part of the allowance."""
    if type(route) is not Route or not iscoroutinefunction(route.endpoint):
        return route

    async def endpoint(request: Request) -> Response:
        address = caller_of(request, None).client.address
        with request.app.state.services.fairness.operation(address):
            response: Response = await route.endpoint(request)
        return response

    return Route(route.path, endpoint, methods=route.methods, name=route.name)
