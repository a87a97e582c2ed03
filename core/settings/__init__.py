"""Every setting, read from `MOIM_*` environment variables."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, cast
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PositiveInt,
    ValidationError,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict, SettingsError

from core.areas import Areas, federated, listed_in, load_areas, parts_of
from core.errors import SetupError
from core.settings.assistant import AssistantSettings
from core.settings.connections import ConnectionSettings
from core.settings.deletion import DeletionSettings
from core.settings.documents import DocumentSettings
from core.settings.explorer import ExplorerSettings
from core.settings.fairness import FairnessSettings
from core.settings.federation import FederationSettings
from core.settings.forms import Folder, Listed, Network, Origin, SecureUrl, split, with_scheme
from core.settings.images import ImageSettings
from core.settings.live import LiveSettings
from core.settings.observing import ObservingSettings
from core.settings.sign_in import SignInSettings
from core.settings.uploads import UploadSettings

S = TypeVar("S", bound=BaseModel)

_REDIS_SCHEMES = ("redis", "rediss", "unix", "redis+sentinel", "rediss+sentinel")


def _unique_providers(providers: list["OidcProvider"]) -> list["OidcProvider"]:
    for key in ("name", "issuer"):
        if len({getattr(provider, key) for provider in providers}) < len(providers):
            raise ValueError(f"two providers have the same {key}")
    return providers


class OidcProvider(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str = Field(pattern=r"^[a-z0-9-]{1,32}$")
    issuer: SecureUrl
    client_id: str = Field(min_length=1)
    client_secret: str | None = Field(default=None, repr=False)
    audiences: tuple[str, ...] = ()
    jwks_url: SecureUrl | None = None


class Settings(
    AssistantSettings,
    ConnectionSettings,
    DeletionSettings,
    DocumentSettings,
    ExplorerSettings,
    FederationSettings,
    FairnessSettings,
    ImageSettings,
    LiveSettings,
    ObservingSettings,
    SignInSettings,
    UploadSettings,
    BaseSettings,
):
    """An instance also has the settings of every installed area, which `of` gives a type."""

    model_config = SettingsConfigDict(env_prefix="MOIM_", env_ignore_empty=True, frozen=True)

    areas: Annotated[tuple[str, ...], NoDecode, Listed] = ()
    extra_areas: Annotated[tuple[str, ...], NoDecode, Listed] = ()

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    workers: PositiveInt = 1
    data: Folder = Path(".moim")
    demo: bool = False
    jobs: bool = True
    database_url: Annotated[str, with_scheme("postgresql", "postgres")] | None = Field(
        default=None, repr=False
    )
    redis_url: Annotated[str, with_scheme(*_REDIS_SCHEMES)] | None = Field(default=None, repr=False)
    pool_size: int = Field(default=10, ge=2)
    secret_key: str | None = Field(default=None, min_length=32, repr=False)
    previous_secret_key: str | None = Field(default=None, min_length=32, repr=False)
    timezone: ZoneInfo = ZoneInfo("Asia/Seoul")
    executor: Literal["breadth-first", "reference"] = "breadth-first"

    public_url: Annotated[str, with_scheme("https", "http")] | None = None
    allowed_origins: Annotated[tuple[Origin, ...], NoDecode, Listed] = ()
    trusted_proxies: Annotated[tuple[Network, ...], NoDecode, Listed] = ()
    oidc_providers: Annotated[list[OidcProvider], AfterValidator(_unique_providers)] = []

    files_url: Annotated[str, with_scheme("s3")] | None = None

    max_body_bytes: PositiveInt = 1_048_576
    max_tokens: PositiveInt = 5_000
    max_depth: int = Field(default=15, ge=1, le=50)
    max_aliases: PositiveInt = 30
    max_cost: PositiveInt = 50_000
    max_socket_operations: PositiveInt = 50
    max_pending_requests: PositiveInt = 1_000
    requests_per_minute: PositiveInt = 6_000
    statement_timeout_ms: PositiveInt = 5_000
    stream_buffer_bytes: PositiveInt = 1_048_576

    def __new__(cls, **values: Any) -> "Settings":
        if cls is Settings:
            packages = split(values.get("extra_areas", listed_in("MOIM_EXTRA_AREAS")))
            cls = load_areas((), tuple(packages)).derived(_with_area_settings)
        return super().__new__(cls)

    def of(self, part: type[S]) -> S:
        """These settings, as the class in which an area declares its own."""
        if part not in type(self).__mro__:
            raise TypeError(f"No installed area names {part.__name__} in its `settings`.")
        return cast(S, self)

    def loaded_areas(self) -> Areas:
        areas = load_areas(self.areas, self.extra_areas)
        return areas.derived(federated) if self.federation else areas


def _with_area_settings(areas: Areas) -> type[Settings]:
    parts = parts_of(areas.installed, lambda area: area.settings)
    taken = set(Settings.model_fields)
    for part in parts:
        if twice := taken & part.model_fields.keys():
            raise SetupError(f"{part.__name__} declares MOIM_{min(twice).upper()}, which is taken")
        taken |= part.model_fields.keys()
    members = {"__module__": __name__, "model_config": Settings.model_config}
    return type("Settings", (Settings, *parts), members)


def load_settings(**overrides: Any) -> Settings:
    """Settings from the environment. An override of None is a flag that was not given."""
    try:
        settings = Settings(**{name: one for name, one in overrides.items() if one is not None})
    except SettingsError as error:
        name = str(error).split('"')[1].upper()
        form = "a JSON list of providers" if name == "OIDC_PROVIDERS" else "JSON"
        raise SetupError(f"MOIM_{name}: must be {form}") from error
    except ValidationError as error:
        first = error.errors()[0]
        name, *inner = map(str, first["loc"] or ["*"])
        source = f"--{name}" if overrides.get(name) is not None else f"MOIM_{name.upper()}"
        place = "".join(f"[{part}]" for part in inner)
        problem = first["msg"].removeprefix("Value error, ")
        raise SetupError(f"{source}{place}: {problem}") from None
    settings.loaded_areas()  # A wrong name is reported before anything starts.
    return settings
