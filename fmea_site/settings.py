"""Django settings. Operators set environment variables, listed in docs/operators.md, and never edit this file."""

from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import environ

from fmea_site import environment, integrations

env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
ASSET_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent

DATA_DIR = environment.data_directory()
SECRET_KEY = environment.secret_key(DATA_DIR)
BASE_URL = environment.base_url()
BASE_PATH = urlsplit(BASE_URL).path
ORIGIN = BASE_URL.removesuffix(BASE_PATH)
TRUSTED_PROXIES = environment.trusted_proxies()
REDIS_URL = env.str("REDIS_URL", "")
CA_FILE = integrations.ca_file()
BROKER_URL = integrations.broker_url(REDIS_URL, CA_FILE)
SINGLE_SIGN_ON = integrations.single_sign_on(BASE_URL)
PASSWORD_SIGN_IN = integrations.password_sign_in(bool(SINGLE_SIGN_ON))
MAIL_SERVER = integrations.mail_server(BASE_URL)
DEFAULT_FROM_EMAIL = integrations.mail_sender(BASE_URL)
DEBUG = env.bool("FMEA_DEBUG", False)
TIME_ZONE = env.str("FMEA_TIME_ZONE", "UTC")
WEB_THREADS = env.int("FMEA_WEB_THREADS", 8)
# Beside the requests, there are the task lanes, the housekeeping loop and the health check.
DATABASES = {"default": environment.pooled(environment.database(DATA_DIR), WEB_THREADS + 6)}
SWEEP_SECONDS = env.float("FMEA_SWEEP_SECONDS", 5)

# With no address configured, a LAN reaches the server by whatever name or number it has.
ALLOWED_HOSTS = ["*"]
if BASE_URL:
    _host = str(urlsplit(BASE_URL).hostname)
    ALLOWED_HOSTS = [f"[{_host}]" if ":" in _host else _host, "localhost", "127.0.0.1", "[::1]"]
    CSRF_TRUSTED_ORIGINS = [ORIGIN]
    SECURE_SSL_HOST = urlsplit(BASE_URL).netloc
if BASE_PATH:
    FORCE_SCRIPT_NAME = SESSION_COOKIE_PATH = CSRF_COOKIE_PATH = BASE_PATH
    SILENCED_SYSTEM_CHECKS = ["security.W004"]  # HSTS binds the whole host, so it is left to whoever runs that

HTTPS = BASE_URL.startswith("https://")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS and not BASE_PATH else 0
SECURE_REDIRECT_EXEMPT = [r"(^|/)healthz$"]
# Browsers ignore this header on plain HTTP, and complain about it in the console.
SECURE_CROSS_ORIGIN_OPENER_POLICY = "same-origin" if HTTPS else None
CSRF_FAILURE_VIEW = "fmea_site.core.errors.csrf_failure"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "fmea_site.accounts",
    "assessments",
    "scoring",
    "documents",
]

MIDDLEWARE = [
    "fmea_site.middleware.trust_proxies",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fmea_site.middleware.protect_responses",
    "fmea_site.middleware.take_turns",  # nothing above it may use the database
    "assessments.views.pulse.answer_quiet_pulses",
    "fmea_site.malformed.refuse_unusable_requests",
    "fmea_site.core.time_zones.use_readers_zone",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "fmea_site.core.open_pages.guard_open_pages",
    "fmea_site.core.errors.ErrorPages",
    "fmea_site.long_work.relay.HandOver",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "fmea_site.urls"
WSGI_APPLICATION = "fmea_site.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
LANGUAGE_CODE = "en"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fmea_site.accounts.ways_in.for_templates",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "assessments.templatetags.kept",
                "assessments.templatetags.ui",
            ],
        },
    }
]
FORM_RENDERER = "fmea_site.core.forms.Renderer"

STATIC_URL = f"{BASE_PATH}/static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
WHITENOISE_USE_FINDERS = True  # no collectstatic step, so an installed wheel runs as it is

UPLOAD_LIMIT_BYTES = 20 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = UPLOAD_LIMIT_BYTES + 2**20  # room for the form around the file
DATA_UPLOAD_MAX_NUMBER_FIELDS = 25_000  # a check box for every failure mode

AUTH_USER_MODEL = "accounts.User"
SESSION_ENGINE = "fmea_site.accounts.sessions"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "fmea_site.accounts.sessions.Backend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "projects"

# Name and address together: one person's typing must not lock out the team behind the same router.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_USERNAME_CALLABLE = "fmea_site.accounts.throttle.attempted_name"
AXES_LOCKOUT_CALLABLE = "fmea_site.accounts.throttle.too_many_attempts"
AXES_FAILURE_LIMIT = 8
AXES_COOLOFF_TIME = timedelta(minutes=10)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "fmea_site.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["fmea_site.accounts.authentication.SignedInWithinScope"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["fmea_site.core.api.parsers.BoundedJSONParser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "fmea_site.core.api.parsers.IgnoreAccept",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "fmea_site.core.api.errors.answer_error",
    "COERCE_DECIMAL_TO_STRING": False,
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Quorum FMEA",
    "DESCRIPTION": "Send `Authorization: Bearer TOKEN`. Beliefs are text: `7`, `6-8`, `3:40% 4:60%`.\n\n## Routes",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": r"/api/v1(/projects/\{project_id\})?",
    "SERVERS": [{"url": BASE_PATH}] if BASE_PATH else [],
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "RoleEnum": "assessments.models.Role",
        "FormEnum": "assessments.models.Form",
        "JoinRoleEnum": "assessments.services.invitations.ROLES",
    },
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": False, "validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "fmea_site.logs.SecretFreeFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "fmea_site": {"level": "INFO"},
    },
}
