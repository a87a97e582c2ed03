"""The payment providers' webhooks. Anything but 200 makes a provider send the event again."""

from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from core.errors import ApiError, Code, Reason, bad_input
from datasources.billing.providers import configured
from gateway.transports.failures import HttpError, text_failure
from resolvers.billing.jobs import receive

_MOST_BYTES = 2**20


async def webhook(request: Request) -> Response:
    services = request.app.state.services
    names = {name.lower(): name for name in configured(services.settings)}
    name = names.get(request.path_params["provider"])
    if name is None:
        return text_failure(
            request,
            ApiError(
                Code.NOT_FOUND, Reason("UNKNOWN_PAYMENT_PROVIDER", "No such provider is set up.")
            ),
        )
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > _MOST_BYTES:
                return text_failure(
                    request,
                    HttpError(
                        413, bad_input(Reason("WEBHOOK_TOO_LARGE", "The event is too large."))
                    ),
                )
        await receive(services, name, bytes(body), request.headers)
    except ClientDisconnect:
        return Response(status_code=400)
    except ApiError as error:
        status = 400 if error.code is Code.BAD_USER_INPUT else 503
        return text_failure(request, HttpError(status, error))
    return PlainTextResponse("ok")


ROUTES = [Route("/webhooks/{provider}", webhook, methods=["POST"])]
