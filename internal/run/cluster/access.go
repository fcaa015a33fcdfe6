package cluster

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// Access is how to reach a NATS server.
type Access struct {
	URL                  string
	Secret               string // user:password or a token, if the URL has none
	Credentials          string // files
	CA, Certificate, Key string
}

// Address is the URL without any credentials, for the record.
func (a *Access) Address() string { return userInfo.ReplaceAllString(a.URL, "$1") }

var userInfo = regexp.MustCompile(`^(\w+://)?.*@`)

// Conn is a connection, and the server if it is our own.
type Conn struct {
	*nats.Conn
	server *server.Server
	closed chan struct{}
}

// Close ends both.
func (c *Conn) Close() {
	if c.Conn != nil {
		_ = c.FlushTimeout(time.Second) // a last reply may be waiting
		c.Conn.Close()
	}
	if c.server != nil {
		c.server.Shutdown()
	}
}

const retryEvery = 250 * time.Millisecond

// parse returns the URL without its credentials, which must never be shown.
func (a *Access) parse() (where *url.URL, user, password, token string, err error) {
	text := a.URL
	if !strings.Contains(text, "://") {
		text = "nats://" + text
	}
	if where, err = url.Parse(text); err != nil || where.Host == "" {
		return nil, "", "", "", fmt.Errorf("%w: --nats takes a URL such as nats://user:password@host:4222", ErrSettings)
	}
	secret := a.Secret
	if where.User != nil {
		secret = where.User.Username()
		if password, ok := where.User.Password(); ok {
			secret += ":" + password
		}
	}
	if where.Hostname() == "" {
		where.Host = "127.0.0.1" + where.Host
	}
	where.User = nil
	if user, password, ok := strings.Cut(secret, ":"); ok {
		return where, user, password, "", nil
	}
	return where, "", "", secret, nil
}

// Open connects. It keeps trying while no server is there, for the given time
// or, if that is 0, until ctx ends. With embed, it starts the server first.
func (a *Access) Open(ctx context.Context, embed bool, patience time.Duration, log func(string, ...any)) (*Conn, error) {
	where, user, password, token, err := a.parse()
	if err != nil {
		return nil, err
	}
	for _, file := range []string{a.Credentials, a.CA, a.Certificate, a.Key} {
		if _, err := os.Stat(file); file != "" && err != nil {
			return nil, fmt.Errorf("%w: %w", ErrSettings, err)
		}
	}
	c := &Conn{closed: make(chan struct{})}
	options := []nats.Option{
		nats.Name("capload"), nats.UserInfo(user, password), nats.Token(token), nats.MaxReconnects(-1), nats.ReconnectWait(retryEvery),
		nats.PingInterval(silence / 2), nats.ReconnectBufSize(-1), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
		nats.ClosedHandler(func(*nats.Conn) { close(c.closed) }),
	}
	if embed {
		if c.server, err = a.embed(where, &server.Options{Username: user, Password: password, Authorization: token}); err != nil {
			return nil, err
		}
		log("NATS server at %s", c.server.ClientURL())
		if c.Conn, err = nats.Connect("", append(options, nats.InProcessServer(c.server))...); err != nil {
			c.Close()
			return nil, err
		}
		return c, nil
	}
	if patience > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, patience)
		defer cancel()
	}
	c.Conn, err = dial(ctx, where.String(), append(options, a.fileOptions()...), log)
	return c, err
}

func (a *Access) fileOptions() (options []nats.Option) {
	if a.Credentials != "" {
		options = append(options, nats.UserCredentials(a.Credentials))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.Certificate != "" {
		options = append(options, nats.ClientCert(a.Certificate, a.Key))
	}
	return options
}

func dial(ctx context.Context, where string, options []nats.Option, log func(string, ...any)) (*nats.Conn, error) {
	for said := false; ; said = true {
		conn, err := nats.Connect(where, options...)
		_, network := errors.AsType[net.Error](err)
		switch {
		case err == nil:
			return conn, nil
		case errors.Is(err, nats.ErrAuthorization):
			return nil, fmt.Errorf("NATS at %s refused the credentials: %w", where, err)
		case !network && !errors.Is(err, nats.ErrNoServers) || ctx.Err() != nil:
			return nil, fmt.Errorf("cannot reach NATS at %s: %w", where, err)
		case !said:
			log("waiting for NATS at %s", where)
		}
		select {
		case <-ctx.Done():
		case <-time.After(retryEvery):
		}
	}
}

func (a *Access) embed(where *url.URL, options *server.Options) (s *server.Server, err error) {
	options.Host, options.Port, options.NoSigs, options.NoLog = where.Hostname(), nats.DefaultPort, true, true
	if where.Port() != "" {
		if options.Port, err = strconv.Atoi(where.Port()); err != nil || options.Port < 1 || options.Port > 65535 {
			return nil, fmt.Errorf("%w: --nats needs a port from 1 to 65535", ErrSettings)
		}
	}
	if ip := net.ParseIP(options.Host); (ip == nil || !ip.IsLoopback()) && options.Host != "localhost" && options.Password == "" && options.Authorization == "" {
		return nil, fmt.Errorf("%w: a NATS server beyond loopback needs credentials, as in nats://user:password@%s", ErrSettings, where.Host)
	}
	if a.Certificate != "" || where.Scheme == "tls" {
		pair, err := tls.LoadX509KeyPair(a.Certificate, a.Key)
		if err != nil {
			return nil, fmt.Errorf("%w: --nats-cert and --nats-key: %w", ErrSettings, err)
		}
		options.TLSConfig = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	// The server only logs a port that is taken, so try it first.
	probe, err := net.Listen("tcp", net.JoinHostPort(options.Host, strconv.Itoa(options.Port)))
	if err != nil {
		return nil, fmt.Errorf("NATS server: %w", err)
	}
	_ = probe.Close()
	if s, err = server.NewServer(options); err != nil {
		return nil, fmt.Errorf("NATS server: %w", err)
	}
	s.Start()
	if !s.ReadyForConnections(silence) {
		s.Shutdown()
		return nil, fmt.Errorf("the NATS server did not start at %s", where)
	}
	return s, nil
}
