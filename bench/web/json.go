package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"ltebench/internal/lab"
	"ltebench/internal/ladder"
	"ltebench/internal/rules"
)

const maxBodyBytes = 1 << 20

type request interface {
	lab.LevelOrder | lab.InformationOrder | lab.DeviceOrder | lab.PageOrder | lab.ReleaseOrder |
		lab.SendOrder | lab.ProcedureOrder | lab.MeasurementOrder | rules.Rule | lab.CaseOrder | lab.IndicationOrder
}

type response interface {
	lab.Setup | lab.State | lab.Information | lab.Change | rules.Rule | lab.CaseState | ladder.Detail | problem
}

type problem struct {
	Error string `json:"error"`
}

// decode reads a body, which may be empty. A misspelt key is an error: ignored, it would be an order half carried out.
func decode[T request](w http.ResponseWriter, r *http.Request) (T, error) {
	var body T
	d := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	d.DisallowUnknownFields()
	err := d.Decode(&body)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return body, fmt.Errorf("the body: %s cannot be a JSON %s", strings.TrimSpace("its value "+wrong.Field), wrong.Value)
	} else if err != nil && !errors.Is(err, io.EOF) {
		return body, fmt.Errorf("the body: %s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return body, errors.New("the body: there is more after the JSON object")
	}
	return body, nil
}

// reply sends a value, or the error in its place.
func reply[T response](w http.ResponseWriter, status int, value T, err error) {
	if err != nil {
		fail(w, err)
		return
	}
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	fmt.Fprintf(w, "%s\n", text)
}

func refuse(w http.ResponseWriter, status int, text string) { reply(w, status, problem{text}, nil) }

func fail(w http.ResponseWriter, err error) {
	status := http.StatusBadRequest
	switch {
	case errors.Is(err, lab.ErrUnknown):
		status = http.StatusNotFound
	case errors.Is(err, lab.ErrState):
		status = http.StatusConflict
	case errors.Is(err, context.Canceled):
		status = http.StatusServiceUnavailable
	}
	refuse(w, status, err.Error())
}

// done answers an order that returns nothing.
func done(w http.ResponseWriter, err error) {
	if err != nil {
		fail(w, err)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

// order serves one that takes a body and returns nothing.
func order[T request](carryOut func(context.Context, T) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := decode[T](w, r)
		if err == nil {
			err = carryOut(r.Context(), body)
		}
		done(w, err)
	}
}

// exchange serves one that takes a body and returns a value.
func exchange[T request, U response](status int, carryOut func(*http.Request, T) (U, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var value U
		body, err := decode[T](w, r)
		if err == nil {
			value, err = carryOut(r, body)
		}
		reply(w, status, value, err)
	}
}

// query serves a request without a body.
func query[U response](look func(*http.Request) (U, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		value, err := look(r)
		reply(w, http.StatusOK, value, err)
	}
}
